"""The background process takes only idle time, unless that has starved it."""

import os
import time

import pytest

from daemon.runtime.background import Background, BackgroundError


async def test_later_work_yields_but_not_after_a_timeout():
    background = Background(yielding=True)

    async def policy():
        # A process id stands in for the plant, which is every function's first argument.
        await background.run(60, bool, 1)
        return await background.run(60, os.sched_getscheduler, background._process.pid)

    try:
        assert await policy() == os.SCHED_IDLE
        with pytest.raises(BackgroundError, match="took more than"):
            await background.run(0.01, time.sleep, 60)
        assert await policy() == os.SCHED_OTHER
    finally:
        background.stop()
