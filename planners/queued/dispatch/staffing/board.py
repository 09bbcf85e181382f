"""Places the workers who are at work on the stations that need one.

The assignment is greedy, and is made in passes. Each pass has only the workers and stations that
the earlier ones left, unless it says otherwise:

1. A whole team stays at its cell, or else goes to the cell that the schedule gives it.
2. Every other worker takes the planned post, or else keeps the present one.
3. The stations that are left get a worker, first the one whose schedule ends last, or where the
   solver places workers by rank, the one whose job was to start first. Before those, one
   that needs several is served. It would wait for ever if it had to find them all free at once,
   so one free worker is enough: the others are fetched from jobs that are no more urgent.
4. A pinned sublot or a rush order that is still untended takes a worker from a lesser job.
5. Each paused sublot is added to somebody's post, so that it can be resumed.
"""

from collections.abc import Mapping
from typing import NamedTuple

from planners.queued.dispatch.arrivals import priority_of
from planners.queued.dispatch.index import schedule_index
from planners.queued.dispatch.staffing.presence import workers_at_work
from twin.flows.queued import lots
from twin.flows.queued.rush import rush_orders
from twin.flows.queued.tending import (
    TEAM_SIZE,
    Post,
    day_of,
    may_tend,
    speed,
    speed_cap,
    tending_groups,
)
from twin.plant.model import Plant
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import DAY, NEVER

_UNTIL_TOMORROW = 2 * DAY / 3
"""What starts so many minutes after the start of a worker's shift belongs to the next day."""


class Need(NamedTuple):
    """What a station wants a worker for."""

    job: SublotJob
    setup: bool
    """Whether it must be set up for the job, which not every worker may do."""
    workers: int = 1
    """How many it needs at once. With fewer it cannot work, and so it gets all or none."""


class _Urgency(NamedTuple):
    """How much a station's job matters. The greater is the more urgent."""

    is_pinned: bool
    priority: int


class StaffingBoard:
    """One assignment in the making. `needs` holds the stations that want a worker."""

    def __init__(self, plant: Plant, state: State, needs: Mapping[str, Need]) -> None:
        self._plant = plant
        self._state = state
        self._needs = needs
        self._untended = dict(needs)
        self._free_workers = workers_at_work(plant, state)
        self._posts: dict[str, Post] = {}

    def assign(self, planned: Mapping[str, Post]) -> dict[str, Post]:
        """Return each worker's post, given the posts that the schedule has for this moment."""
        present = {
            name: Post(worker.tends, worker.mode)
            for name, worker in self._state.workers.items()
            if worker.present
        }
        self._keep_teams(present)
        self._keep_teams(planned)
        self._keep_posts(planned)
        self._keep_posts(present)
        waiting = self._untended_in_turn()
        for station in waiting:
            if self._needs[station].workers > 1:
                self._find_crew(station)
        for station in waiting:
            if self._needs[station].workers == 1:
                self._find_worker(station)
        self._serve_urgent()
        self._offer_paused()
        return self._posts

    def _place(self, worker: str, post: Post) -> None:
        self._posts[worker] = post
        if worker in self._free_workers:
            self._free_workers.remove(worker)
        for station in post.stations:
            self._untended.pop(station, None)

    def _tended_stations(self) -> set[str]:
        return {station for post in self._posts.values() for station in post.stations}

    def _may_take(self, worker: str, stations: tuple[str, ...]) -> bool:
        """Tell whether the rules of crews let one worker tend these stations now."""
        for station in stations:
            if self._needs[station].workers > 1 or not self._is_able(worker, station):
                return False
        return len(stations) == 1 or self._may_tend_in_parallel(worker, stations)

    def _is_able(self, worker: str, station: str) -> bool:
        need = self._needs[station]
        return may_tend(self._plant, worker, need.job.lot.product, station, need.setup)

    def _may_tend_in_parallel(self, worker: str, stations: tuple[str, ...]) -> bool:
        plant = self._plant
        if not any(set(pair) == set(stations) for pair in tending_groups(plant).pairs):
            return False
        if any(self._needs[station].setup for station in stations):
            return False
        record = self._state.workers[worker]
        assert record.shift is not None
        yesterday = day_of(plant, record.shift) - 1
        if yesterday in record.parallel_days:
            return False
        pieces_per_hour = sum(
            speed(plant, station, self._needs[station].job.step_key) for station in stations
        )
        return pieces_per_hour <= speed_cap(plant)

    def _keep_teams(self, posts: Mapping[str, Post]) -> None:
        """Place each team whose members are all free and all have a team's post in `posts`."""
        for team in tending_groups(self._plant).teams:
            team_posts = [
                posts[name]
                for name in team
                if name in self._free_workers and name in posts and posts[name].mode == "team"
            ]
            if len(team_posts) != TEAM_SIZE:
                continue
            cell = team_posts[0].stations
            if self._tended_stations().isdisjoint(cell):
                for name in team:
                    self._place(name, Post(cell, "team"))

    def _keep_posts(self, posts: Mapping[str, Post]) -> None:
        """Give each free worker all untended stations of their post in `posts`, or one of them."""
        self._keep_crews(posts)
        for worker, post in posts.items():
            if post.mode == "team" or worker not in self._free_workers:
                continue
            wanted = tuple(station for station in post.stations if station in self._untended)
            if len(wanted) > 1 and self._may_take(worker, wanted):
                self._place(worker, Post(wanted, "parallel"))
                continue
            # Of two that are no pair, the last was paused and has just been resumed: it goes first.
            in_order = wanted[::-1] if post.mode == "single" else wanted
            for station in in_order:
                if self._may_take(worker, (station,)):
                    self._place(worker, Post((station,)))
                    break

    def _keep_crews(self, posts: Mapping[str, Post]) -> None:
        """Give each station that needs several workers those of `posts`, if they are enough."""
        for station, need in list(self._untended.items()):
            if need.workers > 1:
                crew = [
                    name
                    for name in self._free_workers
                    if station in posts.get(name, Post()).stations
                ]
                self._place_crew(station, crew)

    def _find_crew(self, station: str) -> None:
        """Gather free workers, and those who are alone at a job that is no more urgent."""
        free = [name for name in self._free_workers if self._is_able(name, station)]
        if not free:
            return
        alone = [
            name
            for name, post in self._posts.items()
            if post.mode == "single"
            and self._needs[post.stations[0]].workers == 1
            and self._urgency(post.stations[0]) <= self._urgency(station)
        ]
        self._place_crew(station, free + alone)

    def _place_crew(self, station: str, candidates: list[str]) -> None:
        """Place the first of the candidates who are able, unless they are too few."""
        able = [name for name in candidates if self._is_able(name, station)]
        size = self._needs[station].workers
        if len(able) >= size:
            for name in able[:size]:
                self._place(name, Post((station,)))

    def _untended_in_turn(self) -> list[str]:
        """Return the untended stations in the order in which the solver would serve them."""
        if not self._plant.has_crew_rules:
            return self._untended_by_planned_end()
        operations = schedule_index(self._state).jobs

        def planned_start(station: str) -> tuple[float, tuple[int, float]]:
            job = self._needs[station].job
            operation = operations.get(job.id)
            return operation.start if operation else NEVER, self._state.orders[job.lot.order].rank

        return sorted(self._untended, key=planned_start)

    def _untended_by_planned_end(self) -> list[str]:
        """Return the untended stations, first those whose delay most likely delays the end."""
        queues = schedule_index(self._state).queues

        def planned_end(station: str) -> float:
            return queues[station][-1].end if station in queues else 0

        return sorted(self._untended, key=planned_end, reverse=True)

    def _find_worker(self, station: str) -> None:
        """Give the station a free worker, one whom a free worker relieves, or a shared one."""
        alone = Post((station,))
        able = [name for name in self._free_workers if self._may_take(name, alone.stations)]
        if able:
            # Those who may set up are taken last, since another station may need one.
            self._place(min(able, key=lambda name: self._plant.workers[name].setup), alone)
            return

        singles = {
            name: post
            for name, post in self._posts.items()
            if post.mode == "single" and self._needs[post.stations[0]].workers == 1
        }
        for name, post in singles.items():
            reliefs = (free for free in self._free_workers if self._may_take(free, post.stations))
            relief = next(reliefs, None)
            if relief and self._may_take(name, alone.stations):
                self._place(relief, post)
                self._place(name, alone)
                return

        for name, post in singles.items():
            pair = (*post.stations, station)
            if self._may_take(name, pair) and not self._would_lose_planned_pairs(name):
                self._place(name, Post(pair, "parallel"))
                return

    def _would_lose_planned_pairs(self, name: str) -> bool:
        """Tell whether tending a pair today would bar the worker from pairs planned for tomorrow.

        Nobody tends a pair on two days in a row.
        """
        worker = self._state.workers[name]
        assert worker.shift is not None
        if day_of(self._plant, worker.shift) in worker.parallel_days:
            return False
        tomorrow = worker.shift.start + _UNTIL_TOMORROW
        return any(
            row.worker == name and row.mode == "parallel" and tomorrow <= row.start < tomorrow + DAY
            for row in schedule_index(self._state).schedule.tending
        )

    def _urgency(self, station: str) -> _Urgency:
        job = self._needs[station].job
        return _Urgency(job.id in self._state.pins, priority_of(self._state, job))

    def _serve_urgent(self) -> None:
        """Let each untended pinned sublot or rush order take a worker from a lesser job."""
        if not self._untended:
            return
        rush = rush_orders(self._state)
        for station in sorted(self._untended, key=self._urgency, reverse=True):
            job = self._untended[station].job
            if job.id in self._state.pins or job.lot.order in rush:
                self._take_from_lesser_job(station)

    def _take_from_lesser_job(self, station: str) -> None:
        """Move the worker who is at the station already, or else the one least needed elsewhere."""
        urgency_at_post = {}
        for name, post in self._posts.items():
            if post.mode == "team" or not self._may_take(name, (station,)):
                continue
            if self._needs[post.stations[0]].workers > 1:
                continue  # The rest of that crew would stand idle.
            urgency = max(map(self._urgency, post.stations))
            if urgency < self._urgency(station):
                urgency_at_post[name] = urgency

        def reluctance(name: str) -> tuple[bool, _Urgency, str]:
            must_move = station not in self._state.workers[name].tends
            return must_move, urgency_at_post[name], name

        if urgency_at_post:
            self._place(min(urgency_at_post, key=reluctance), Post((station,)))

    def _offer_paused(self) -> None:
        """Keep each paused sublot in somebody's post, so that it can be resumed."""
        tended = self._tended_stations()
        for station in self._plant.work_stations:
            if station in tended or not self._state.station(station).paused:
                continue
            if job := lots.current_job(self._plant, self._state, station):
                self._add_to_a_post(station, job)

    def _add_to_a_post(self, station: str, paused_job: SublotJob) -> None:
        """Add a paused station to a post, where it costs nothing until it is resumed.

        A worker who has nothing else is asked first, and of equals the one who had it.
        """

        def reluctance(name: str) -> tuple[bool, bool, str]:
            is_busy = name in self._posts
            must_move = station not in self._state.workers[name].tends
            return is_busy, must_move, name

        outside_teams = [name for name, post in self._posts.items() if post.mode != "team"]
        able = [
            name
            for name in self._free_workers + outside_teams
            if may_tend(self._plant, name, paused_job.lot.product, station, setup=False)
        ]
        if able:
            name = min(able, key=reluctance)
            post = self._posts.get(name, Post())
            self._place(name, Post((*post.stations, station), post.mode))
