"""The workers of a state as the kernel's records, with their duties and their pieces."""

from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from planners.carried.kernel.changing_records import (
    IN_HAND,
    NONE,
    WAITING,
    WALKING,
    WORKING,
    ParkedRecord,
    WorkerRecord,
)
from planners.carried.kernel.packing.numbering import Numbering
from twin.floor.shifts import crew
from twin.flows.carried.actions import expected_minutes
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import PieceJob, State, Worker
from twin.times import Span

_PHASES = {"held": IN_HAND, "walking": WALKING, "waiting": WAITING, "working": WORKING}
_NEVER_SEEN = Worker()
_ALL_BUT_ID = attrgetter(
    "since", "ready", "order", "step", "phase", "progress", "rests", "lies_at", "reserved"
)


class Duty(NamedTuple):
    """A shift of one worker."""

    worker: str
    shift: Shift
    expected: bool
    """Whether the worker is in its crew."""


class PackedWorkers:
    """The workers' `records` and `duties`, and the `parked` pieces.

    The workers' absences are added to `spans`.
    """

    def __init__(self, plant: Plant, state: State, numbering: Numbering, spans: list[Span]) -> None:
        self._plant = plant
        self._state = state
        self._numbering = numbering
        self._spans = spans
        self._crews = [(shift, set(crew(plant, state, shift))) for shift in numbering.planned]
        self._next_in_queue = self._next_in_queues()
        self.duties: list[Duty] = []
        self.records = [self._worker(name) for name in plant.workers]
        self.parked = self._all_parked()

    def _worker(self, name: str) -> WorkerRecord:
        worker = self._state.workers.get(name, _NEVER_SEEN)
        places = self._numbering.plant.place_numbers
        first_absence = len(self._spans)
        self._spans += worker.absences
        first_duty = len(self.duties)
        self.duties += [Duty(name, shift, True) for shift, names in self._crews if name in names]
        record = WorkerRecord(
            walk_speed=self._plant.workers[name].walk_speed,
            first_absence=first_absence,
            end_absence=len(self._spans),
            first_duty=first_duty,
            end_duty=len(self.duties),
            present=worker.present,
            arrived=worker.arrived,
            place=places.get(worker.place, places[None]),
            since=worker.since,
            steps_done=worker.steps,
        )
        if worker.present:
            self._put_on_duty(record, name, self._numbering.shift_of(worker))
        if job := self._state.jobs.get(worker.job or ""):
            self._put_in_hand(record, job)
        return record

    def _put_on_duty(self, record: WorkerRecord, name: str, shift: Shift) -> None:
        """Note the shift that a worker is in. If they are not in its crew, it is one more duty."""
        record.shift = self._numbering.shift_numbers[shift.id]
        for number in range(record.first_duty, record.end_duty):
            if self.duties[number].shift.id == shift.id:
                record.duty = number
                return
        record.duty = len(self.duties)
        self.duties.append(Duty(name, shift, expected=False))
        record.end_duty += 1

    def _put_in_hand(self, record: WorkerRecord, job: PieceJob) -> None:
        numbering = self._numbering
        record.order = numbering.order_numbers[job.order]
        record.serial = numbering.serials[job.id]
        record.piece_number = job.serial
        record.lies_at = self._place_where_it_lies(job)
        record.step = numbering.step_of(job)
        record.phase = _PHASES[job.phase]
        record.station = numbering.plant.place_numbers[job.station]
        # As in the SimPy twin, a paused job is taken to go on now.
        record.job_since = self._state.now if job.paused else job.since
        record.progress = job.progress
        record.next_in_queue = self._next_in_queue.get(job.id, NONE)
        if job.station:
            record.option = numbering.option_of(job, job.station)
            record.expected_minutes = expected_minutes(self._plant, job)

    def _place_where_it_lies(self, job: PieceJob) -> int:
        """NONE also if that station has left the tables."""
        return self._numbering.plant.place_numbers.get(job.lies_at or "", NONE)

    def _next_in_queues(self) -> dict[str, int]:
        """For each waiting job but the last of its queue, the worker who waits behind it."""
        numbers = self._numbering.plant.worker_numbers
        return {
            job: numbers[self._state.jobs[next_job].worker or ""]
            for station in self._state.stations.values()
            for job, next_job in pairwise(station.queue)
        }

    def _all_parked(self) -> list[ParkedRecord]:
        """A run of alike pieces, as the progress table makes them, is one record."""
        records: list[ParkedRecord] = []
        before = None
        for job in self._state.jobs.values():
            if job.worker is not None:
                before = None
                continue
            if before and _is_next_in_pile(before, job):
                records[-1].more += 1
            else:
                records.append(self._parked(job))
            before = job
        return records

    def _parked(self, job: PieceJob) -> ParkedRecord:
        numbering = self._numbering
        return ParkedRecord(
            order=numbering.order_numbers[job.order],
            serial=numbering.serials[job.id],
            piece_number=job.serial,
            lies_at=self._place_where_it_lies(job),
            step=numbering.step_of(job),
            progress=job.progress,
            since=job.since,
            ready=job.ready,
            more=0,
            rests=job.rests,
            away_option=numbering.option_of(job, job.station) if job.station else NONE,
            reserved_for=numbering.plant.worker_numbers.get(job.reserved or "", NONE),
        )


def _is_next_in_pile(before: PieceJob, job: PieceJob) -> bool:
    """Pieces that are away stay apart, since each comes back in its own time."""
    is_alike = job.phase == "parked" and _ALL_BUT_ID(job) == _ALL_BUT_ID(before)
    return is_alike and job.serial == before.serial + 1
