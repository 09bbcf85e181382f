"""What workers and stations can do in the shifts of the horizon, on average and without queues."""

from planners.carried.dispatch.quota import LEAST_PIECE_MINUTES
from twin.floor.shifts import crew, horizon
from twin.floor.stations import expected_stops
from twin.flows.carried.piece_times import piece_times
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.state.model import State
from twin.times import merged, union, work_between


class Capacity:
    """The `shifts` of the horizon, their `crews`, and their time from now on."""

    def __init__(self, plant: Plant, state: State) -> None:
        self._plant = plant
        self._state = state
        self._times = piece_times(plant)
        self.shifts = horizon(plant, state)
        self.crews = {shift.id: crew(plant, state, shift) for shift in self.shifts}

    def share_after(self, shift: Shift, at: float) -> float:
        """The share of what is left of the shift that lies after `at`."""
        share = (shift.end - at) / (shift.end - self._start(shift))
        return min(max(share, 0.0), 1.0)

    def cycle_minutes(self, worker: str, product: str) -> float:
        """A worker's time for one piece, with the ways back to the store."""
        minutes = self._times.work_minutes(worker, product) + self._times.ways_back(worker, product)
        return max(minutes, LEAST_PIECE_MINUTES)

    def most_pieces(self, shift: Shift, product: str) -> float:
        """An upper bound on the pieces of a product that the shift's crew can make."""
        plant = self._plant
        minutes = shift.end - self._start(shift)
        return sum(
            minutes / max(self._times.work_minutes(worker, product), LEAST_PIECE_MINUTES)
            for worker in self.crews[shift.id]
            if plant.skill(worker, product) > 0
        )

    def worker_minutes(self, name: str, shift: Shift) -> float:
        """A worker's time for new pieces: without breaks, absences and the piece in hand."""
        worker = self._state.worker(name)
        minutes = work_between(self._start(shift), shift.end, union(shift.breaks, worker.absences))
        if worker.job and worker.shift and worker.shift.id == shift.id:
            job = self._state.jobs[worker.job]
            product = self._plant.routing_name(job.product, job.order)
            position = self._plant.step(*job.step_key).position
            minutes -= self._times.work_minutes(name, product, position)
        return max(minutes, 0.0)

    def station_minutes(self, station: str, shift: Shift) -> float:
        """A station's time in a shift, without breaks and expected stops."""
        stops = expected_stops(self._plant, self._state, station)
        return work_between(self._start(shift), shift.end, merged([*shift.breaks, *stops]))

    def share_of_stations(self, shift: Shift) -> float:
        """The shift's share of station time. Shifts that overlap share by their crews' sizes."""

        def worker_minutes_within(other: Shift) -> float:
            overlap = min(shift.end, other.end) - max(shift.start, other.start)
            return max(overlap, 0.0) * len(self.crews[other.id])

        of_all_shifts = sum(worker_minutes_within(other) for other in self.shifts)
        return worker_minutes_within(shift) / (of_all_shifts or 1.0)

    def _start(self, shift: Shift) -> float:
        return max(shift.start, self._state.now)
