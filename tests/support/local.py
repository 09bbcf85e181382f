"""The daemon's core with a real journal, and without broker or background process."""

import itertools
import json

import msgspec

from adapters.store.journal import Journal
from daemon.core.controller import Controller
from daemon.core.inbound import InboundMessage
from daemon.core.ledger import Ledger
from daemon.core.stored_state import StoredState
from daemon.runtime.replanning import adopt
from planners.replan import replan
from tests.support.plants import MONDAY, stamp


class LocalDaemon:
    """A daemon that a test calls directly. Replies come back as the JSON that a terminal gets.

    Attributes:
        now: The test's time, in minutes after Monday 06:00. Every `at` is in the same unit.
        replans: Whether a replan that is due is made before the next answer, as under the events
            clock. Otherwise only `replan` makes one.
        notices: All the notices that have been committed.
    """

    def __init__(self, plant, db, clock="events", rule=None, replans=False, now=0.0):
        self.journal = Journal(str(db), write=True)
        state, seq = self.journal.recover()
        self.controller = Controller(plant, state.copy(), seq, clock, rule, MONDAY + now)
        self.ledger = Ledger(self.controller, StoredState(self.journal, state, seq))
        self.ledger.commit()
        self.now = now
        self.replans = replans
        self.notices = []
        self._ids = itertools.count(seq * 1000)  # After a restart, no id is used again.

    def close(self):
        self.journal.database.close()

    @property
    def state(self):
        return self.controller.state

    @property
    def alerts(self):
        """The codes of the open alerts."""
        return {alert.code for alert in self.state.alerts.values()}

    def order(self, name="O1"):
        """An order as `status` shows it."""
        return self.boss("status", parts=["orders"])["orders"][name]

    # What the service does in a real daemon.

    def send(self, role, name, message):
        """Answer and commit one message, given as bytes or as a dict, and give its reply.

        The reply to a forecast, a what-if or `front` comes without `id` and `ok`.
        """
        payload = message if isinstance(message, bytes) else json.dumps(message).encode()
        inbound = InboundMessage(role, name, payload, MONDAY + self.now)
        while not self.ledger.answer([inbound], self._may_answer):
            self.replan()
        self._commit([inbound])
        if question := inbound.question:
            result = question.work(self.controller.tables, *question.arguments)
            return msgspec.to_builtins(question.to_reply(result))
        return json.loads(inbound.reply)

    def _may_answer(self):
        return not (self.replans and self.controller.causes)

    def _commit(self, batch=()):
        self.notices += self.ledger.commit(batch).notices

    def replan(self):
        """Make a plan in this process, and adopt it."""
        controller = self.controller
        state, cause = controller.begin_replan()
        with controller.recording("replan") as context:
            adopt(context, replan(controller.tables, state, cause, controller.rule))
        self._commit()

    def reload(self, plant):
        """Take on new tables, or raise InputError."""
        self.controller.reload(plant)
        self._commit()

    # Messages, each with a new id.

    def tell(self, role, name, message_type, at=None, **fields):
        """Send a message at `at`, which moves the time on if it is later."""
        if at is None:
            at = self.now
        self.now = max(self.now, at)
        message = {"id": next(self._ids), "type": message_type, "at": stamp(at), **fields}
        return self.send(role, name, message)

    def worker(self, name, message_type, at=None, **fields):
        """Send a message as a worker."""
        return self.tell("worker", name, message_type, at, **fields)

    def station(self, name, message_type, at=None, **fields):
        """Send a message as a station."""
        return self.tell("station", name, message_type, at, **fields)

    def boss(self, message_type, at=None, **fields):
        """Send a message as the supervisor Sue."""
        return self.tell("supervisor", "Sue", message_type, at, **fields)

    # A worker's round in a carried plant.

    def take(self, name, at=None):
        """Clock in and get a job."""
        self.worker(name, "clock_in", at)
        return self.worker(name, "next_job")["job"]

    def begin(self, name, job, at=None):
        """Ask for the station, go there and start. Give the station."""
        station = self.worker(name, "next_station", at, job=job)["station"]
        for message_type in ("arrived", "started"):
            assert self.worker(name, message_type, job=job, station=station)["ok"]
        return station

    def do_step(self, name, job, minutes):
        """Begin a job's next step and finish it after `minutes`. Give the reply to `finished`."""
        station = self.begin(name, job)
        return self.worker(name, "finished", self.now + minutes, job=job, station=station)


def code(reply):
    """The error code of a reply, which must be a refusal."""
    assert reply["ok"] is False
    return reply["error"]["code"]
