"""Who tends what right now: as planned where that still fits, and nobody idle beside work."""

from collections.abc import Mapping
from typing import NamedTuple

from planners.queued.dispatch.index import schedule_index
from twin.floor.stations import planned_stops
from twin.flows.queued import actions, lots
from twin.flows.queued.dispatcher import SublotChoice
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
from twin.times import DAY, NEVER, TOLERANCE, next_open


class Need(NamedTuple):
    work: SublotJob
    setup: bool


class Staffed:
    """The crews' side of a way of control. With `exact_crews` only the plan counts."""

    exact_crews = False

    def next_sublot(self, plant: Plant, state: State, station: str) -> SublotChoice:
        raise NotImplementedError

    def need(self, plant: Plant, state: State, name: str) -> tuple[Need | None, float]:
        """What a worker would find to do at a station, and when that may change by itself."""
        station, now, stops = state.station(name), state.now, planned_stops(plant, state, name)
        if station.outage or station.paused or next_open(now, stops) > now:
            return None, next_open(now, stops) if next_open(now, stops) > now else NEVER
        work, again = (
            lots.current_job(plant, state, name),
            next((a for a, _ in stops if a > now + TOLERANCE), NEVER),
        )
        pick = SublotChoice(work) if work else self.next_sublot(plant, state, name)
        work = pick.job or pick.coming
        setup = work is not None and (
            station.setup > 0 or actions.setup_minutes(plant, state, name, work) > 0
        )
        return Need(work, setup) if work and (pick.job or setup) else None, min(again, pick.retry)

    def posts(self, plant: Plant, state: State) -> tuple[Mapping[str, Post], float]:
        planned, again = schedule_index(state).posts(state.now)
        if self.exact_crews:
            return planned, again
        found = {name: self.need(plant, state, name) for name in plant.work_stations}
        board = _Board(plant, state, {name: need for name, (need, _) in found.items() if need})
        present = {n: Post(w.tends, w.mode) for n, w in state.workers.items() if w.present}
        for posts in (present, planned):
            board.keep_teams(posts)
        for posts in (planned, present):
            board.keep(posts)
        queues = schedule_index(state).queues
        for name in sorted(
            board.needs, key=lambda name: -queues[name][-1].end if name in queues else 0
        ):
            board.fill(name)
        board.serve_urgent()
        board.offer_paused()
        return board.posts, min(again, *(at for _, at in found.values()))


class _Board:
    """`needs` holds the stations that nobody has yet."""

    def __init__(self, plant: Plant, state: State, needs: dict[str, Need]) -> None:
        self.plant, self.state, self.needs, self._all = plant, state, needs, dict(needs)
        self.posts: dict[str, Post] = {}
        there = ((name, state.worker(name)) for name in plant.workers)
        self.free = [n for n, w in there if w.present and w.shift and state.now < w.shift.end]

    def place(self, worker: str, post: Post) -> None:
        self.posts[worker] = post
        self.free = [name for name in self.free if name != worker]
        for name in post.stations:
            self.needs.pop(name, None)

    def allows(self, worker: str, stations: tuple[str, ...]) -> bool:
        plant, needs, record = (
            self.plant,
            [self._all[name] for name in stations],
            self.state.workers[worker],
        )
        if not all(may_tend(plant, worker, need.work.lot.product, need.setup) for need in needs):
            return False
        if len(stations) == 1:
            return True
        assert record.shift is not None
        together = sum(
            speed(plant, name, need.work.step_key)
            for name, need in zip(stations, needs, strict=True)
        )
        is_pair = any(set(pair) == set(stations) for pair in tending_groups(plant).pairs)
        rested = day_of(plant, record.shift) - 1 not in record.parallel_days
        return (
            is_pair
            and rested
            and together <= speed_cap(plant)
            and not any(need.setup for need in needs)
        )

    def keep_teams(self, posts: Mapping[str, Post]) -> None:
        for team in tending_groups(self.plant).teams:
            cells = [
                posts[name].stations
                for name in team
                if name in self.free and name in posts and posts[name].mode == "team"
            ]
            taken = {name for post in self.posts.values() for name in post.stations}
            if len(cells) == TEAM_SIZE and not taken & set(cells[0]):
                for name in team:
                    self.place(name, Post(cells[0], "team"))

    def keep(self, posts: Mapping[str, Post]) -> None:
        for worker, post in posts.items():
            wanted = tuple(
                name for name in post.stations if name in self.needs and post.mode != "team"
            )
            # Of two that are no pair, one was paused and has just been resumed: that comes first.
            single = [(name,) for name in (wanted[::-1] if post.mode == "single" else wanted)]
            for stations in (wanted, *single):
                if stations and worker in self.free and self.allows(worker, stations):
                    self.place(worker, Post(stations, "parallel" if stations[1:] else "single"))

    def _pairs_tomorrow(self, name: str) -> bool:
        """A pair that is not planned must not cost the worker a day of planned ones."""
        worker, rows = self.state.workers[name], schedule_index(self.state).schedule.tending
        assert worker.shift is not None
        since = worker.shift.start + 2 * DAY / 3
        planned = any(
            r.worker == name and r.mode == "parallel" and since <= r.start < since + DAY
            for r in rows
        )
        return planned and day_of(self.plant, worker.shift) not in worker.parallel_days

    def fill(self, station: str) -> None:
        """By a free worker, by one whom a free worker relieves, or by one who takes on a second."""
        able = [name for name in self.free if self.allows(name, (station,))]
        if able:
            return self.place(
                min(able, key=lambda name: self.plant.workers[name].setup), Post((station,))
            )
        singles = {name: post for name, post in self.posts.items() if post.mode == "single"}
        for name, post in singles.items():
            relief = next((each for each in self.free if self.allows(each, post.stations)), None)
            if relief and self.allows(name, (station,)):
                self.place(relief, post)
                return self.place(name, Post((station,)))
        for name, post in singles.items():
            if self.allows(name, (*post.stations, station)) and not self._pairs_tomorrow(name):
                return self.place(name, Post((*post.stations, station), "parallel"))
        return None

    def serve_urgent(self) -> None:
        """A pinned sublot or a rush order that is left over takes a worker from lesser work."""
        state = self.state
        rush = rush_orders(state) if self.needs else []

        def urgency(station: str) -> tuple[bool, int]:
            work = self._all[station].work
            return work.id in state.pins, state.orders[work.lot.order].terms.priority

        for station in sorted(self.needs, key=urgency, reverse=True):
            work = self.needs[station].work
            if work.id not in state.pins and work.lot.order not in rush:
                continue
            lesser = {
                name: max(map(urgency, post.stations))
                for name, post in self.posts.items()
                if post.mode != "team" and self.allows(name, (station,))
            }
            ranked = [
                (station not in state.workers[name].tends, level, name)
                for name, level in lesser.items()
                if level < urgency(station)
            ]
            if ranked:
                self.place(min(ranked)[2], Post((station,)))

    def offer_paused(self) -> None:
        """Keep each paused sublot among somebody's tasks, so that it can be resumed.

        It needs no tending meanwhile, so it comes on top of whatever else that worker does. One
        who has nothing else is asked first, and of equals the one who had it.
        """
        plant, state = self.plant, self.state
        tended = {name for post in self.posts.values() for name in post.stations}
        for station in plant.work_stations:
            is_left = state.station(station).paused and station not in tended
            work = lots.current_job(plant, state, station) if is_left else None
            if work is None:
                continue
            others = [name for name, post in self.posts.items() if post.mode != "team"]
            ranked = [
                (name in self.posts, station not in state.workers[name].tends, name)
                for name in self.free + others
                if may_tend(plant, name, work.lot.product, setup=False)
            ]
            if ranked:
                name = min(ranked)[2]
                post = self.posts.get(name, Post())
                self.place(name, Post((*post.stations, station), post.mode))
