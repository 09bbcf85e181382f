"""The daemon's core with a real journal, and without broker or background process."""

import itertools
import json

from adapters.store.journal import Journal
from daemon.core.controller import Controller
from daemon.core.ledger import InboundMessage, Ledger
from daemon.runtime.replanning import adopt
from planners.replan import replan
from tests.support.plants import MONDAY, stamp


class LocalDaemon:
    """`now` is in minutes after Monday 06:00. Replans are made only if `replans` is set."""

    def __init__(self, plant, db, clock="events", rule=None, replans=False, now=0.0):
        self.journal = Journal(str(db), write=True)
        state, seq = self.journal.recover()
        self.controller = Controller(plant, state.copy(), seq, clock, rule, MONDAY + now)
        self.ledger = Ledger(self.controller, self.journal, (state, seq))
        self.ledger.commit()
        self.now, self.replans, self.notices = now, replans, []
        self._ids = itertools.count(seq * 1000)

    def close(self):
        self.journal.database.close()

    @property
    def state(self):
        return self.controller.state

    @property
    def alerts(self):
        return {alert.code for alert in self.state.alerts.values()}

    def replan(self):
        controller = self.controller
        state, cause = controller.begin_replan()
        with controller.recording("replan") as context:
            adopt(context, replan(controller.tables, state, cause, controller.rule))
        self.notices += self.ledger.commit().notices

    def reload(self, plant):
        self.controller.reload(plant)
        self.notices += self.ledger.commit().notices

    def order(self, name="O1"):
        return self.boss("status", parts=["orders"])["orders"][name]

    def send(self, role, name, message):
        payload = message if isinstance(message, bytes) else json.dumps(message).encode()
        inbound = InboundMessage(role, name, payload, MONDAY + self.now, None)
        while not self.ledger.answer(
            [inbound], lambda: not (self.replans and self.controller.causes)
        ):
            self.replan()
        self.notices += self.ledger.commit([inbound]).notices
        if question := inbound.question:
            return question.tell(question.work(self.controller.tables, *question.arguments))
        return json.loads(inbound.reply)

    def tell(self, role, name, kind, at=None, **fields):
        """Send a message at `at`, which moves the time on if it is later."""
        at = self.now if at is None else at
        self.now = max(self.now, at)
        return self.send(
            role, name, {"id": next(self._ids), "type": kind, "at": stamp(at), **fields}
        )

    def worker(self, name, kind, at=None, **fields):
        return self.tell("worker", name, kind, at, **fields)

    def station(self, name, kind, at=None, **fields):
        return self.tell("station", name, kind, at, **fields)

    def boss(self, kind, at=None, **fields):
        return self.tell("supervisor", "Sue", kind, at, **fields)

    def take(self, name, at=None):
        """Clock in and get a job."""
        self.worker(name, "clock_in", at)
        return self.worker(name, "next_job")["job"]

    def begin(self, name, job, at=None):
        """Ask for the station, go there and start."""
        station = self.worker(name, "next_station", at, job=job)["station"]
        for kind in ("arrived", "started"):
            assert self.worker(name, kind, job=job, station=station)["ok"]
        return station

    def do_step(self, name, job, minutes):
        station = self.begin(name, job)
        return self.worker(name, "finished", self.now + minutes, job=job, station=station)


def code(reply):
    assert reply["ok"] is False
    return reply["error"]["code"]
