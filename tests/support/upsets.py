"""Things that upset a queued floor, drawn at random and done to its state."""

import random

from twin.flows.queued import actions, lots
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.sublots import SublotJob
from twin.times import DAY

FOR_GOOD = 400 * DAY


def works(plant, state):
    return [
        SublotJob(lot, step, number)
        for lot in lots.open_lots(plant, state)
        for step, sublots in enumerate(lot.steps, 1)
        for number in range(1, len(sublots) + 1)
    ]


def is_ready(work):
    return work.sublot.phase == "open" and all(f.sublot.phase == "done" for f in work.feeders())


class Upsets:
    """Stops and absences last for `minutes`."""

    def __init__(self, plant, state, seed, minutes):
        self.plant = plant
        self.state = state
        self.random = random.Random(seed)
        self.until = state.now + minutes

    def some(self):
        kinds = [self.deviation, self.deviation, self.breakdown, self.downtime, self.pin, self.pin]
        kinds += [self.rush, self.hold, self.pause, self.set_aside, self.absence, self.reopen]
        for upset in self.random.choices(kinds, k=self.random.randint(1, 5)):
            upset()

    def emit(self, events):
        for event in events:
            apply(self.state, event)

    def any_of(self, choices):
        choices = list(choices)
        return self.random.choice(choices) if choices else None

    def any_held(self):
        return self.any_of(name for name, station in self.state.stations.items() if station.working)

    def deviation(self):
        """A station starts whatever it can, and gives back its current job."""
        plant, state, now = self.plant, self.state, self.state.now
        work = self.any_of(
            job
            for job in works(plant, state)
            if is_ready(job)
            and not job.sublot.aside
            and (state.orders[job.lot.order].terms.release or 0) <= now
        )
        name = work and self.any_of(plant.step(*work.step_key).stations)
        if name and not state.station(name).outage:
            self.emit(actions.give_back(plant, state, name, now))
            self.emit(actions.assign(plant, state, name, work, now))
            self.emit(actions.finish_setup(plant, state, name, now))
            if name in plant.outside:
                self.emit([actions.sent_out(plant, name, work, now)])
            else:
                self.emit([ev.SublotStarted(now, work.id)])

    def breakdown(self):
        plant, state, name = self.plant, self.state, self.any_of(self.plant.work_stations)
        self.emit([actions.book_progress(plant, state, name, state.now)])
        current = lots.current_job(plant, state, name)
        if current and current.sublot.phase == "assigned":
            self.emit(actions.give_back(plant, state, name, state.now))
        self.emit([ev.StationDown(state.now, name, "", self.until)])

    def downtime(self):
        name, now = self.any_of(self.plant.work_stations), self.state.now
        self.emit([ev.DowntimeMarked(now, name, now, self.until, True, "")])

    def pin(self):
        work = self.any_of(w for w in works(self.plant, self.state) if w.sublot.phase == "open")
        if work:
            name = self.any_of(self.plant.step(*work.step_key).stations)
            start = self.state.now + self.any_of([0, 5, 20, 200])
            self.emit([ev.Pinned(self.state.now, work.id, name, start)])

    def rush(self):
        due = self.any_of([None, self.state.now + 10, self.state.now + 500])
        terms = ev.Terms(self.any_of(self.plant.products), self.random.randint(1, 4), None, due, 5)
        self.emit([ev.OrderSet(self.state.now, f"Rush{len(self.state.orders)}", terms, False)])

    def hold(self):
        self.emit([ev.OrderStatusSet(self.state.now, self.any_of(self.state.orders), "held")])

    def pause(self):
        if name := self.any_held():
            self.emit(
                [actions.book_progress(self.plant, self.state, name, self.state.now, paused=True)]
            )

    def set_aside(self):
        if name := self.any_held():
            work = lots.current_job(self.plant, self.state, name)
            self.emit(actions.give_back(self.plant, self.state, name, self.state.now))
            work.sublot.aside = True

    def absence(self):
        if name := self.any_of(self.plant.workers):
            self.emit([ev.AbsenceMarked(self.state.now, name, self.state.now, self.until)])

    def reopen(self):
        """A correction takes back a piece of a finished sublot, whatever has followed it."""
        work = self.any_of(
            job
            for job in works(self.plant, self.state)
            if job.sublot.phase == "done" and job.sublot.good and not job.is_last_step
        )
        if work:
            work.sublot.phase = "open"
            work.sublot.left += 1
            work.sublot.good -= 1
            work.sublot.station = self.any_of([None, work.sublot.station])
