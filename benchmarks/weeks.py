"""A simulated week under the daemon's control."""

import shutil
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from adapters.files.plant import load_plant
from floortwin.flows.lookup import floor_of
from floortwin.terminals import Terminals
from tests.support.local import LocalDaemon
from tests.support.servers import Daemon, Mosquitto
from tests.support.terminal import Terminal
from twin.flows.lookup import flow_of
from twin.flows.opening import initial_state


def with_dispatch(plant, **changes):
    dispatch = plant.settings.dispatch.model_copy(update=changes)
    return replace(plant, settings=plant.settings.model_copy(update={"dispatch": dispatch}))


@contextmanager
def in_process(plant, rule):
    """The daemon's core, replans included, without the broker."""
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        daemon = LocalDaemon(plant, Path(folder) / "db", rule=rule, replans=True)
        yield daemon
        daemon.close()


@contextmanager
def through_mosquitto(source, *arguments):
    """Gives a terminal and the daemon's process."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        shutil.copytree(source, folder / "plant", copy_function=shutil.copyfile)
        broker = stack.enter_context(Mosquitto(folder))
        daemon = stack.enter_context(
            Daemon(folder / "plant", "--broker", broker.url, *arguments)
        ).ready()
        yield stack.enter_context(Terminal(broker.port, load_plant(source).name)), daemon


def play(plant, send, randomness, **options):
    """The outcome on a floor that is as `plant` says, and the seconds of each reply by type."""
    seconds = defaultdict(list)

    def timed(role, name, message):
        began = time.perf_counter()
        reply = send(role, name, message)
        seconds[message["type"]].append(time.perf_counter() - began)
        return reply

    terminals, start = Terminals(timed), initial_state(plant, plant.first_moment)
    floor = floor_of(plant)(
        plant, start, terminals, randomness, terminals.report_station, **options
    )
    return flow_of(plant).measure(plant, start, floor.run()), seconds
