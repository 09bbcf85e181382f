"""Reads the plant's files again on SIGHUP, and hands the new tables to the message loop."""

import asyncio
import logging
from functools import partial
from pathlib import Path

from adapters import systemd
from adapters.files.steady import Contents, contents_of, load_when_written
from daemon.core.controller import Controller
from daemon.runtime.service import Service
from twin.errors import InputError
from twin.plant.model import Plant

log = logging.getLogger(__name__)

PROBLEMS_SHOWN = 3
"""The alert about a refused reload names so many of its problems."""


class Reloader:
    """Reloads one plant's folder. A reload that is refused leaves the old plant in force."""

    def __init__(self, folder: Path, requested: asyncio.Event) -> None:
        """Note what the files hold as the daemon starts. Setting `requested` asks for a reload."""
        self._folder = folder
        self._requested = requested
        self._contents_in_force = contents_of(folder)

    async def run(self, service: Service) -> None:
        """Serve requests until cancelled. Files are read in a thread, so that answers go on."""
        while True:
            await self._requested.wait()
            self._requested.clear()
            systemd.notify("RELOADING=1")
            try:
                plant, contents = await asyncio.to_thread(
                    load_when_written, self._folder, self._contents_in_force
                )
            except InputError as error:
                service.add_chore(partial(_refuse, service.controller, error))
            else:
                service.add_chore(partial(self._put_in_force, service.controller, plant, contents))

    def _put_in_force(self, controller: Controller, plant: Plant, contents: Contents) -> None:
        try:
            controller.reload(plant)
        except InputError as error:
            _refuse(controller, error)
            return
        self._contents_in_force = contents
        log.info("Reloaded the plant")
        systemd.notify("READY=1")


def _refuse(controller: Controller, error: InputError) -> None:
    problems = " ".join(str(problem) for problem in error.problems[:PROBLEMS_SHOWN])
    text = f"The reload was refused and the old plant stays. {problems}"
    with controller.recording("tables") as context:
        context.raise_alert("reload_refused", "", text)
    systemd.notify("READY=1")
