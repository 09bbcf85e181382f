"""The legal transitions of a carried piece, of a sublot and of a station: one table for each.

A row says that its event may take a job or a station from any of the phases `before` to the phase
`after`. An event that leaves the phase as it was, such as a pause of a carried piece, has no row.

The effects take a job's next phase from these rows. A station's phase is not stored, but follows
from its record. `apply` does not look at `before`: an event is a fact, and a journal must replay
whatever it holds. It is the handlers and the twins that emit only legal events. A test holds them
to these tables, and also finds any transition here that nothing makes.

The first rows of each table are the usual round. The rest are there because the floor wins: a
report counts even if the one before it never came, and a supervisor may correct any entry.
"""

from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from twin.state import events as ev
from twin.state.model import PiecePhase, Station, SublotPhase

StationPhase = Literal["idle", "setup", "busy", "paused", "down"]
Phase = PiecePhase | SublotPhase | StationPhase | None
"""None is off the floor: not yet released, or finished, scrapped or written off."""
After = TypeVar("After", bound=Phase, covariant=True)


@dataclass(frozen=True, slots=True)
class Transition(Generic[After]):
    """One row of a table."""

    event: type[ev.Event]
    before: list[Phase]
    after: After


class PieceTransitions:
    """The phases of a carried piece.

    - `held`: a worker has it, and no station is chosen for its step.
    - `walking`: the worker is on the way to the station.
    - `waiting`: the worker stands in the station's queue.
    - `working`: its step is being done.
    - `parked`: no worker has it. It may be resting after a step, as when paint dries.
    - `away`: a subcontractor has it.
    """

    RELEASE = Transition(ev.Released, [None], "held")
    DIRECT = Transition(ev.Directed, ["held", "waiting", "working"], "walking")
    ARRIVE = Transition(ev.Arrived, ["held", "walking"], "waiting")
    START = Transition(ev.Started, ["held", "walking", "waiting"], "working")
    FINISH_STEP = Transition(ev.Finished, ["waiting", "working"], "held")
    FINISH = Transition(ev.Finished, ["working"], None)

    PARK = Transition(ev.Parked, ["held", "walking", "waiting", "working"], "parked")
    TAKE = Transition(ev.Taken, ["parked"], "held")
    REWORK = Transition(ev.Reworked, ["walking", "waiting", "working"], "held")
    CORRECT = Transition(ev.StepCorrected, ["walking", "waiting", "working"], "held")
    SCRAP = Transition(ev.Scrapped, ["held", "walking", "waiting", "working", "parked"], None)
    WRITE_OFF = Transition(ev.PieceWrittenOff, ["parked"], None)
    RESTORE = Transition(ev.PieceRestored, [None], "parked")

    SEND_OUT = Transition(ev.PieceSentOut, ["held", "walking", "waiting"], "away")
    COME_BACK = Transition(ev.Finished, ["away"], "parked")
    FINISH_AWAY = Transition(ev.Finished, ["away"], None)
    SCRAP_AWAY = Transition(ev.Scrapped, ["away"], None)
    CORRECT_AWAY = Transition(ev.StepCorrected, ["away"], "parked")
    BEGUN_BEFORE = Transition(ev.PiecesEntered, [None], "parked")
    SENT_BEFORE = Transition(ev.PiecesEntered, [None], "away")


class SublotTransitions:
    """The phases of a sublot. It keeps its phase while its lot is closed.

    - `open`: it waits, for its pieces or for a station.
    - `assigned`: it is a station's current job, and has not started. The setup may be under way.
    - `working`: the station has started it, or it is away at a subcontractor.
    - `done`: it has no pieces left.
    """

    OPEN = Transition(ev.LotOpened, [None], "open")
    ASSIGN = Transition(ev.Assigned, ["open"], "assigned")
    START = Transition(ev.SublotStarted, ["assigned"], "working")
    SEND_OUT = Transition(ev.SentOut, ["assigned"], "working")
    FINISH = Transition(ev.Produced, ["open", "working"], "done")

    GIVE_BACK = Transition(ev.Returned, ["assigned", "working"], "open")
    REPORT_GUESSED = Transition(ev.Produced, ["done"], "open")
    RECOUNT_TO_NONE = Transition(ev.Recounted, ["open", "assigned", "working"], "done")
    DONE_BEFORE = Transition(ev.ProgressEntered, ["open"], "done")
    RECOUNT_TO_SOME = Transition(ev.Recounted, ["done"], "open")
    SPLIT_OFF = Transition(ev.LotSplitOff, [None], "open")
    PASSED_BEFORE = Transition(ev.LotSplitOff, [None], "done")
    ADD = Transition(ev.LotGrown, [None], "done")
    REROUTE = Transition(ev.LotRerouted, [None], "open")
    REROUTE_EMPTY = Transition(ev.LotRerouted, [None], "done")
    DROP_STEP = Transition(ev.LotRerouted, ["open", "done"], None)


class StationTransitions:
    """The phases of a station. Where several apply, it is in the first of them.

    - `down`: it has an outage. Whatever it was doing waits.
    - `paused`: its sublot is paused.
    - `setup`: a setup is under way, with or without a current job.
    - `busy`: it has a current job.
    - `idle`: it has nothing. Planned stops and breaks are times, and no phase.
    """

    # With carried pieces
    START_PIECE = Transition(ev.Started, ["idle"], "busy")
    FINISH_PIECE = Transition(ev.Finished, ["busy"], "idle")
    PIECE_LEAVES = Transition(ev.Directed, ["busy"], "idle")
    PIECE_PARKED = Transition(ev.Parked, ["busy"], "idle")
    PIECE_SCRAPPED = Transition(ev.Scrapped, ["busy"], "idle")
    PIECE_REWORKED = Transition(ev.Reworked, ["busy"], "idle")
    PIECE_CORRECTED = Transition(ev.StepCorrected, ["busy"], "idle")

    # With sublots
    START_SETUP = Transition(ev.SetupStarted, ["idle"], "setup")
    FINISH_SETUP = Transition(ev.SetupFinished, ["setup"], "busy")
    FINISH_SETUP_AHEAD = Transition(ev.SetupFinished, ["setup"], "idle")
    ASSIGN = Transition(ev.Assigned, ["idle"], "busy")
    SEND_OUT = Transition(ev.SentOut, ["busy", "paused"], "idle")
    FINISH_SUBLOT = Transition(ev.Produced, ["busy"], "idle")
    PAUSE = Transition(ev.Booked, ["setup", "busy"], "paused")
    RESUME = Transition(ev.Booked, ["paused"], "busy")
    RESUME_SETUP = Transition(ev.Booked, ["paused"], "setup")
    GIVE_BACK = Transition(ev.Returned, ["busy", "paused"], "idle")
    GIVE_BACK_IN_SETUP = Transition(ev.Returned, ["paused"], "setup")
    SUBLOT_RECOUNTED = Transition(ev.Recounted, ["busy", "paused"], "idle")

    # With either
    GO_DOWN = Transition(ev.StationDown, ["idle", "setup", "busy", "paused"], "down")
    UP_IDLE = Transition(ev.StationUp, ["down"], "idle")
    UP_IN_SETUP = Transition(ev.StationUp, ["down"], "setup")
    UP_BUSY = Transition(ev.StationUp, ["down"], "busy")
    UP_PAUSED = Transition(ev.StationUp, ["down"], "paused")


def station_phase(station: Station) -> StationPhase:
    """The phase that a station's record puts it in."""
    if station.outage:
        return "down"
    if station.paused:
        return "paused"
    if station.setup:
        return "setup"
    return "busy" if station.working else "idle"
