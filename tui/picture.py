"""What the screen knows of the floor, and how it keeps that fresh."""

import time
from collections.abc import Collection
from typing import Any

from adapters.mqtt.client import Client, NoReply, Reply

PATIENCE_SECONDS = 4.0
QUICK_PARTS = {"stations", "alerts"}
SLOW_PARTS = {"orders", "workers"}
SLOW_SECONDS = 3.0
AT_RISK, LATE = 0.9, 0.5


class Picture:
    """The plan and its forecast are fetched when they change; long lists less often than states."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self.about: Reply = {}
        self.status: Reply = {}
        self.schedule: Reply = {}
        self.changed: set[str] = set()
        self._heard = self._slow_heard = 0.0
        self._failed = False

    def __getitem__(self, part: str) -> Any:
        return self.status.get(part) or {}

    @property
    def now(self) -> str | None:
        return self.status.get("now")

    @property
    def queued(self) -> bool:
        return self.status.get("flow") == "queued"

    @property
    def trouble(self) -> str:
        """Why what is shown may be out of date, and by how much."""
        trouble = self.client.trouble or "The daemon does not answer" * self._failed
        age = f" Data is {time.monotonic() - self._heard:.0f} s old." * bool(self._heard)
        return trouble and f"{trouble}.{age} Trying again."

    async def refresh(self, wanted: Collection[str] = (), at_once: bool = False) -> None:
        """`wanted` are the slow parts that are on show. `changed` then names what is new."""
        fresh = at_once or self._failed or not self.status
        slow = (
            SLOW_PARTS
            if fresh
            else set(wanted)
            if time.monotonic() - self._slow_heard > SLOW_SECONDS
            else set()
        )
        try:
            if self._failed or not self.about:
                self.about = await self._ask("plant")
            reply = await self._ask(
                "status", parts=[*QUICK_PARTS, *slow], max_age=0 if fresh else 1.5
            )
            if fresh or (reply["plan_version"], reply["period"]) != (
                self.status["plan_version"],
                self.status["period"],
            ):
                reply |= await self._ask("status", parts=["plan", "forecast", "orders"])
            if reply["flow"] == "queued" and self.schedule.get("version") != reply["plan_version"]:
                self.schedule = await self._ask("schedule")
        except NoReply:
            self._failed = True
            return
        self._failed, self._heard = False, time.monotonic()
        self._slow_heard = self._heard if slow else self._slow_heard
        self.changed |= {part for part, value in reply.items() if self.status.get(part) != value}
        self.status |= reply

    async def _ask(self, kind: str, **fields: object) -> Reply:
        reply = await self.client.ask(kind, PATIENCE_SECONDS, **fields)
        if not reply["ok"]:
            raise NoReply
        return reply

    def prospect(self, order: str) -> Any:
        return self["forecast"].get("orders", {}).get(order, {})

    def standing(self, name: str) -> str:
        """An order's status, or `late` or `at risk` if it is open and its due date is in doubt."""
        order, prospect = self["orders"][name], self.prospect(name)
        chance = prospect.get("on_time", 1.0)
        if order["status"] != "open" or not order["due"] or chance >= AT_RISK:
            return str(order["status"])
        return "late" if prospect.get("late", chance < LATE) else "at risk"

    def why(self, name: str) -> str:
        """Why an order is in doubt, waits or is unplanned, as far as plan and forecast tell."""
        prospect = self.prospect(name)
        reasons = []
        if "waits" in prospect:
            reasons.append(f"not next: {prospect['waits']}")
        if "why" in prospect and self.standing(name) in ("late", "at risk"):
            reasons.append(prospect["why"])
        if unplanned := self["plan"].get("unplanned", {}).get(name):
            if prospect.get("finish_p50"):
                reasons.append(f"{unplanned['quantity']} come after the planned shifts")
            else:
                reasons.append(f"{unplanned['quantity']} unplanned: {unplanned['why']}")
        return "; ".join(reasons)
