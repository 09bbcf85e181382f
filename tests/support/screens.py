"""Someone who presses keys on a screen and reads it."""

import asyncio

import pytest

from adapters.mqtt.address import Broker
from adapters.mqtt.client import Client

QUICK = "[replan]\nseconds = 0.1"


def client(broker, role="supervisor", name="Sue"):
    return Client(Broker("127.0.0.1", broker.port), "floortwin", None, role, name)


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition):
        try:
            async with asyncio.timeout(40):
                while not condition():
                    await asyncio.sleep(0.03)
        except TimeoutError:
            pytest.fail(self.screen)

    async def sees(self, text, *keys):
        """Press the keys, and wait for the text."""
        await self.pilot.press(*keys)
        await self.until(lambda: text in self.screen)

    async def fills(self, key, title, first="", *others):
        """Open a form with `key`, type a value into each of its first fields, and send it."""
        await self.sees(title, key)
        await self.pilot.press(*first)
        for value in others:
            await self.pilot.press("tab", *value)
        await self.pilot.press("enter")

    async def reports(self, key, text):
        """At a worker's terminal: wait until it takes keys, press one, and wait for the text."""
        await self.until(lambda: self.app.settled)
        await self.sees(text, key)
