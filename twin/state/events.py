"""Everything that can happen on a floor. The events are defined by subject in `event_types`.

An event carries every fact that `apply` needs, such as the minutes worked net of breaks, so that
a journal replays the same after the plant's tables have changed. Names and fields are a stored
format: add to them, with defaults, and never rename.

A new event needs its class, its name here, and an effect in `effects`. If it changes the phase of
a job or a station, it needs a row in `transitions` too.
"""

from twin.state.event_types.base import Event
from twin.state.event_types.clock import ClockSetBack, PeriodBegan, Retired, Ticked
from twin.state.event_types.corrections import (
    CountCorrected,
    Forgotten,
    GuessReplaced,
    LotClosed,
    LotReopened,
    PieceRestored,
    PieceWrittenOff,
    Recounted,
    StepCorrected,
    SublotCounts,
)
from twin.state.event_types.lots import (
    Assigned,
    Booked,
    LotOpened,
    Produced,
    ProgressEntered,
    Returned,
    SentOut,
    SetupFinished,
    SetupStarted,
    SublotProgress,
    SublotResumed,
    SublotStarted,
)
from twin.state.event_types.orders import OrderSet, OrderStatus, OrderStatusSet, Terms
from twin.state.event_types.pieces import (
    Arrived,
    Directed,
    Finished,
    Parked,
    Paused,
    Progressed,
    Released,
    Resumed,
    Reworked,
    Scrapped,
    Started,
    Taken,
)
from twin.state.event_types.shifts import (
    AbsenceMarked,
    ClockedIn,
    ClockedOut,
    OvertimeSet,
    ShiftEnded,
    ShiftStarted,
    Tends,
)
from twin.state.event_types.stations import (
    CounterRead,
    DowntimeMarked,
    Owed,
    Sampled,
    Signalled,
    StationDown,
    StationUp,
    Timed,
)
from twin.state.event_types.supervision import Cleared, Flagged, MasterSet, Pinned, PlanAdopted
from twin.state.event_types.tables import ClosedRowsNoted, Placed, RoutingsNoted, RowRemoved

__all__ = [
    "AbsenceMarked",
    "Arrived",
    "Assigned",
    "Booked",
    "Cleared",
    "ClockSetBack",
    "ClockedIn",
    "ClockedOut",
    "ClosedRowsNoted",
    "CountCorrected",
    "CounterRead",
    "Directed",
    "DowntimeMarked",
    "Event",
    "Finished",
    "Flagged",
    "Forgotten",
    "GuessReplaced",
    "LotClosed",
    "LotOpened",
    "LotReopened",
    "MasterSet",
    "OrderSet",
    "OrderStatus",
    "OrderStatusSet",
    "OvertimeSet",
    "Owed",
    "Parked",
    "Paused",
    "PeriodBegan",
    "PieceRestored",
    "PieceWrittenOff",
    "Pinned",
    "Placed",
    "PlanAdopted",
    "Produced",
    "ProgressEntered",
    "SentOut",
    "SublotProgress",
    "Progressed",
    "Recounted",
    "Released",
    "Resumed",
    "Retired",
    "Returned",
    "Reworked",
    "RoutingsNoted",
    "RowRemoved",
    "Sampled",
    "Scrapped",
    "SetupFinished",
    "SetupStarted",
    "ShiftEnded",
    "ShiftStarted",
    "Signalled",
    "Started",
    "StationDown",
    "StationUp",
    "StepCorrected",
    "SublotCounts",
    "SublotResumed",
    "SublotStarted",
    "Taken",
    "Tends",
    "Terms",
    "Ticked",
    "Timed",
]
