"""The records that a run of the kernel changes.

A field that is named after an array, such as `order` or `station`, is a position in that array.
Fields named `first_x` and `end_x` give a range, without the end. A run counts its totals from 0.
"""

from dataclasses import dataclass

from twin.times import NEVER

NONE = -1
"""In place of a position: no worker, no order."""

# The phases of the piece in a worker's hands, in the order in which a step goes through them.
IN_HAND = 0
"""It has no station yet. A worker with empty hands is in this phase too."""
WALKING = 1
WAITING = 2
WORKING = 3


@dataclass(slots=True)
class RunRecord:
    """The settings and the totals of a run."""

    start: float
    """The time of the state that was packed."""
    rule: int
    """The dispatch rule: AJW, FIRST_SUITABLE or QUOTA."""
    handover: bool
    """Whether a piece is parked at the end of a shift. If not, its worker stays to finish it."""
    repair_minutes: float
    """How long an outage is expected to last whose end is not known."""
    input_store: int
    output_store: int
    """Places. A store that the plant lacks is the place nowhere."""
    products_ordered: int
    """How many different products the orders are for."""
    has_station_hours: bool

    # The weights of AJW and AWO, as in `twin.plant.settings.Weights`.
    skill_weight: float
    flexibility_weight: float
    waiting_jobs_weight: float
    variety_weight: float
    lead_time_weight: float
    queue_weight: float
    use_weight: float

    parked_count: int
    """How many records at the start of `parked` are in use."""
    last_serial: int
    """No piece has a higher serial number."""
    seed: int = 0
    next_return: float = NEVER
    """When the next piece comes back from a subcontractor."""
    next_change: int = 0
    """The first of `changes` that has not happened yet."""
    finished: int = 0
    """The pieces finished."""
    earned_minutes: float = 0.0
    """The standard minutes of the pieces finished."""
    step_minutes: float = 0.0
    """The standard minutes of the steps finished, whether or not their pieces are."""
    last_finish: float = 0.0
    """When the last piece was finished; 0 if none was."""


@dataclass(slots=True)
class WorkerRecord:
    """A worker, and the piece in their hands."""

    walk_speed: float
    """In metres a second."""
    first_absence: int
    end_absence: int
    """Their absences, in `spans`."""
    first_duty: int
    end_duty: int
    """The shifts that they will work."""
    present: bool
    arrived: float
    """When they clocked in."""
    place: int
    """The place that they reached last."""
    since: float
    """When they last reached a place, or began or ended something there."""
    steps_done: int
    """All the steps that they have ever finished. It keys the draw for their next."""
    duty: int = 0
    shift: int = 0
    """The duty and its shift that they are present for."""
    waited: float = 0.0
    """Their minutes in queues, without breaks."""
    attended: float = 0.0
    """Their minutes at work, without breaks. They are added on leaving."""

    order: int = NONE
    """The order of their piece; NONE for empty hands."""
    serial: int = NONE
    """Tells the piece from all others. An older piece has a lower number."""
    piece_number: int = 0
    """Which of its order's pieces it is, from 1."""
    lies_at: int = NONE
    """The station from which the piece is still to be fetched."""
    step: int = 0
    """The step that the piece needs next, or is in."""
    phase: int = IN_HAND
    station: int = 0
    option: int = 0
    """Where the step is done. They mean nothing in the phase IN_HAND."""
    job_since: float = 0.0
    """When the phase began, or when `progress` was last booked."""
    progress: float = 0.0
    """The work done on the step at `job_since`, as a share of `expected_minutes`."""
    expected_minutes: float = 0.0
    """What the whole step takes this worker at this station, without scatter."""
    next_in_queue: int = NONE
    """The worker who waits behind this one."""


@dataclass(slots=True)
class StationRecord:
    """A station or a store."""

    first_stop: int
    end_stop: int
    """Its planned stops, in `spans`."""
    has_hours: bool
    """Whether it works in shifts of its own."""
    outside: bool
    """Whether it is a subcontractor."""
    down: bool
    """Whether it has an outage."""
    down_until: float
    """When the outage was said to end; 0 if nobody said."""
    working: int
    """How many workers work at it: one at most, unless reports from the floor say more."""
    queue_length: int
    first_in_queue: int
    """A worker, or NONE. The queue goes on through the workers' `next_in_queue`."""
    shift_steps: int
    """The steps finished here since a shift last started."""
    worked: float = 0.0
    """The minutes of work done at it."""


@dataclass(slots=True)
class ProductRecord:
    """A product: its routing and its orders."""

    standard_minutes: float
    """What a finished piece earns."""
    in_house_minutes: float
    """The same without the steps of subcontractors."""
    has_planned_scrap: bool
    first_step: int
    end_step: int
    """Its routing."""
    first_order: int = 0
    end_order: int = 0
    """Its orders, the most urgent first."""
    to_release: int = 0
    """The pieces of all its orders that are still to be released."""
    running: int = 0
    """Its pieces in workers' hands, parked or away."""


@dataclass(slots=True)
class OrderRecord:
    """An order."""

    product: int
    entry: int
    """Its place in the order of entry, which breaks ties."""
    priority_level: int
    """The rank of its priority among those in use; 0 is the lowest."""
    release: float
    """No piece is released before this time."""
    due: float
    """NEVER if it has no due date."""
    is_open: bool
    """Neither on hold nor cancelled."""
    to_release: int
    """The pieces still to be released."""
    unfinished: int
    """The pieces still to be finished."""
    running: int
    released: int
    """The pieces that it has under way, and that it has ever released."""
    changed: float
    """When its latest piece was finished or scrapped."""
    ready: float
    """When its finished pieces are through the wait after their last step. 0 if none had one."""


@dataclass(slots=True)
class ShiftRecord:
    """A shift."""

    start: float
    end: float
    first_break: int
    end_break: int
    """Its breaks, in `spans`."""
    has_plan: bool
    """Whether the plan covers it. If not, all open work counts as planned for it."""
    last_finish: float
    """When its workers last finished a piece, or a stretch of one; 0 if they have not."""


@dataclass(slots=True)
class TargetRecord:
    """The pieces of one product in one shift."""

    planned: int
    released: int
    qualified_share: float
    """The share of the shift's roster that can make the product. It is set only for AJW."""


@dataclass(slots=True)
class QuotaRecord:
    """The pieces of one product for one worker in one shift."""

    planned: int
    released: int


@dataclass(slots=True)
class ParkedRecord:
    """A half-done piece that nobody carries."""

    order: int
    serial: int
    piece_number: int
    lies_at: int
    step: int
    progress: float
    """These six are as they were in the record of its worker."""
    since: float
    """When it was parked or sent away."""
    ready: float
    """It cannot be taken before this time. If it is away, it is expected back then."""
    more: int
    """So many alike pieces lie with it. Their `serial` and `piece_number` count on from its own."""
    rests: bool
    """As in `PieceJob`."""
    away_option: int
    """The option of the subcontractor that has it, or NONE."""
    reserved_for: int
    """The worker who alone may take it while they are present, or NONE."""


@dataclass(slots=True)
class OfferRecord:
    """Working space for the choice of an order: what one product offers to the worker who asks."""

    order: int
    """Its most urgent order that the worker may start, or NONE."""
    entry: int
    """The earliest `entry` of all its orders that the worker may start."""
    score: float
    """The higher, the better by the dispatch rule."""
