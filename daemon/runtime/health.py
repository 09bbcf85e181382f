"""Whether the daemon is well, as `/health` and systemd's watchdog are told."""

import time

from adapters import systemd
from adapters.mqtt.link import Link
from daemon.core.ledger import Ledger

STUCK_SECONDS = 10.0
"""A loop that has begun no turn for so long is stuck."""
RECURRING_FAULTS = 3
"""A fault in so many turns or messages in a row makes the daemon unhealthy."""
LONGEST_PULSE_SECONDS = 1.0
PULSES_PER_WATCHDOG = 4
"""The watchdog is fed so many times within its limit, so that one slow turn does no harm."""


class Health:
    """Watches the turns of the message loop.

    Attributes:
        pulse_seconds: How often the loop must turn, even with nothing to do.
    """

    def __init__(self, ledger: Ledger, link: Link) -> None:
        self._ledger = ledger
        self._link = link
        self._turn_began = time.monotonic()
        self._watchdog_fed = 0.0
        self._faulty_turns = 0
        self.pulse_seconds = LONGEST_PULSE_SECONDS
        if limit := systemd.watchdog_seconds():
            self.pulse_seconds = min(LONGEST_PULSE_SECONDS, limit / PULSES_PER_WATCHDOG)

    def begin_turn(self) -> float:
        """Note that a turn begins, and give the time by `time.monotonic`."""
        self._turn_began = time.monotonic()
        return self._turn_began

    def note_chores(self, went_well: bool) -> None:
        """Count the turns in a row in which a chore has failed."""
        self._faulty_turns = 0 if went_well else self._faulty_turns + 1

    def end_turn(self, is_ready: bool) -> None:
        """Feed the watchdog if that is due. When it starves, systemd restarts the daemon.

        A restart may cure chores that keep failing. Faults in messages do not count here,
        because one terminal must not be able to cause a restart.
        """
        if self._turn_began - self._watchdog_fed < self.pulse_seconds:
            return
        self._watchdog_fed = self._turn_began
        if is_ready and self._faulty_turns < RECURRING_FAULTS:
            systemd.notify("WATCHDOG=1")

    def troubles(self) -> list[str]:
        """All that is wrong at the moment, in words."""
        troubles = []
        if self._ledger.trouble:
            troubles.append(self._ledger.trouble)
        if not self._link.subscribed.is_set():
            troubles.append(self._link.trouble or "Not connected yet")
        if time.monotonic() - self._turn_began > STUCK_SECONDS:
            troubles.append("The loop is stuck")
        if max(self._faulty_turns, self._ledger.faults) >= RECURRING_FAULTS:
            troubles.append("A fault in floortwin keeps recurring; see the daemon's log")
        return troubles
