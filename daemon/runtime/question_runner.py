"""Answers the slow queries, such as forecasts and what-ifs, in a background process."""

import asyncio
from collections.abc import Callable

from daemon.core.controller import Controller
from daemon.forecasts.questions import Question
from daemon.runtime.background import Background, BackgroundError, time_limit
from twin.protocol.replies.base import Reply
from twin.protocol.requests import Refusal

MAX_QUESTIONS = 3
"""So many may be running or waiting at once."""

Send = Callable[[Reply | Refusal], None]


class QuestionRunner:
    """Works through questions in turn. It has its own process, so that none delays a replan."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._background = Background(yielding=controller.clock == "wall")
        self._tasks: dict[str, asyncio.Task[None]] = {}

    def ask(self, key: str, question: Question, send: Send) -> None:
        """Start on a question, and call `send` with its answer when there is one.

        A question with the `key` of one that is still open is a repeat, and is passed over.
        """
        if key in self._tasks:
            return
        if len(self._tasks) >= MAX_QUESTIONS:
            send(Refusal("rate_limited", f"{MAX_QUESTIONS} forecasts are waiting; send it again"))
            return
        self._tasks[key] = asyncio.create_task(self._answer(key, question, send))

    async def _answer(self, key: str, question: Question, send: Send) -> None:
        plant = self._controller.tables
        try:
            result = await self._background.run(
                time_limit(plant), question.work, plant, *question.arguments
            )
            send(question.to_reply(result))
        except BackgroundError as error:
            send(Refusal("forecast_failed", str(error)))
        finally:
            del self._tasks[key]

    def stop(self) -> None:
        """Drop the open questions, and end the process."""
        for task in self._tasks.values():
            task.cancel()
        self._background.stop()
