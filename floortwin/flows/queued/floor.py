"""A simulated queued floor that a daemon controls.

The floor keeps a state of its own and decides nothing. Stations and subcontractors ask the daemon
for each sublot, and workers for their posts. Whatever then happens is reported, so both count the
same pieces, and give the same names to the lots that make up for scrap.
"""

import random
from collections.abc import Mapping
from datetime import datetime

from msgspec.structs import replace

from floortwin.terminals import Terminals
from twin.errors import Failure
from twin.flows.queued import actions, counts
from twin.flows.queued.dispatcher import SublotChoice
from twin.flows.queued.lots import find_job
from twin.flows.queued.simulation import QueuedTwin
from twin.flows.queued.tending import Post
from twin.plant.model import Plant
from twin.plant.routings import FULL_YIELD
from twin.protocol.replies import sublots as replies
from twin.protocol.wire import read_reply
from twin.simulation.engine import Listener
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import NEVER, to_minutes


class _AskingDispatcher:
    """Passes each question of the floor on to the daemon, from the terminal that would ask it.

    A terminal that is given nothing asks again when it is told to, and every `patience` minutes.
    """

    def __init__(self, terminals: Terminals, patience: float) -> None:
        self._terminals = terminals
        self._patience = patience

    def next_sublot(self, plant: Plant, state: State, station: str) -> SublotChoice:
        """What the daemon gives the station, or has it set up for."""
        fields = self._terminals.ask(state.now, "station", station, "next_job")
        reply = read_reply(fields, replies.SublotJobReply, replies.NoSublotReply)
        if isinstance(reply, replies.SublotJobReply):
            job = find_job(plant, state, reply.job)
            if job is None or job.sublot.left != reply.quantity:
                raise Failure(f"The floor lacks the pieces of {reply.job}, given to {station}.")
            return SublotChoice(job)

        assert isinstance(reply, replies.NoSublotReply)
        retry = state.now + self._patience
        if reply.retry_at:
            retry = min(retry, to_minutes(datetime.fromisoformat(reply.retry_at)))
        coming = None
        if reply.coming and reply.coming.setup_minutes:
            coming = find_job(plant, state, reply.coming.job)
        return SublotChoice(None, coming=coming, retry=retry)

    def posts(self, plant: Plant, state: State) -> tuple[Mapping[str, Post], float]:
        """The post that the daemon gives each worker who is there."""
        posts = {}
        for name, worker in state.workers.items():
            if worker.present:
                fields = self._terminals.ask(state.now, "worker", name, "next_job")
                reply = read_reply(fields, replies.Post)
                posts[name] = Post(tuple(reply.stations), reply.mode)
        return posts, state.now + self._patience if posts else NEVER


class QueuedFloor(QueuedTwin):
    """A twin whose stations and workers report what they do, and ask the daemon what is next."""

    def __init__(
        self,
        plant: Plant,
        state: State,
        terminals: Terminals,
        randomness: Randomness,
        listener: Listener,
        patience: float = 5.0,
    ) -> None:
        self._terminals = terminals
        super().__init__(plant, state, _AskingDispatcher(terminals, patience), randomness, listener)

    @staticmethod
    def starting_state(plant: Plant, state: State) -> State:
        """The counts as they are. As in the daemon, pieces are lost only when they are scrapped."""
        return state

    def scrap_of(self, job: SublotJob) -> int:
        """Each piece comes out good with the chance that the step's yield gives."""
        yield_percent = self.plant.step(*job.step_key).yield_percent
        if yield_percent == FULL_YIELD:
            return 0
        draws = random.Random(f"{self.randomness.seed} {job.id}")
        return sum(draws.uniform(0, FULL_YIELD) >= yield_percent for _ in range(job.sublot.left))

    def emit(self, event: ev.Event) -> None:
        if isinstance(event, ev.ClockedIn):
            self._terminals.ask(event.at, "worker", event.worker, "clock_in")
        elif isinstance(event, ev.ClockedOut):
            self._terminals.ask(event.at, "worker", event.worker, "clock_out")
        elif isinstance(event, ev.SetupFinished):
            self._report(event.at, event.station, "setup_finished")
        elif isinstance(event, ev.SublotStarted | ev.SentOut):
            if job := find_job(self.plant, self.state, event.job):
                self._report(event.at, job.sublot.station or "", "started", job=event.job)
        elif isinstance(event, ev.Produced):
            pieces = {"good": event.good, "scrap": event.scrap}
            self._report(event.at, event.station, "finished", job=event.job, **pieces)
        if isinstance(event, ev.Produced) and event.scrap:
            self._count_with_scrap(event)
        else:
            super().emit(event)

    def _count_with_scrap(self, event: ev.Produced) -> None:
        """Take the scrap from those sublots of the later steps that the daemon takes it from."""
        job = find_job(self.plant, self.state, event.job)
        assert job is not None
        lot = job.lot
        super().emit(replace(event, reported=True))
        draft = counts.draft_of(lot)
        counts.settle(draft)
        if changes := counts.differences(lot, draft):
            super().emit(ev.Recounted(event.at, lot.order, lot.serial, changes, earned=0.0))
        if lot.is_done:
            super().emit(ev.LotClosed(event.at, lot.order, lot.serial))

    def take(self, name: str, now: float) -> tuple[SublotJob | None, float]:
        """Do as the daemon says. It has booked the job for the station already."""
        if not self.needs_shifts():
            return None, NEVER  # All work is done, and asking on would keep the run from ending.
        choice = self.dispatcher.next_sublot(self.plant, self.state, name)
        if choice.job:
            self.emit_all(actions.assign(self.plant, self.state, name, choice.job, now))
        elif choice.coming:
            self._report(now, name, "setup_started", job=choice.coming.id)
            self.emit_all(actions.set_up(self.plant, self.state, name, choice.coming, now))
        return choice.job, choice.retry

    def _report(self, at: float, station: str, message_type: str, **fields: object) -> None:
        self._terminals.ask(at, "station", station, message_type, **fields)
