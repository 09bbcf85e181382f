"""Commands in processes that are forked from one which has already imported the libraries.

A fresh interpreter takes up to three seconds to import them, and the tests run hundreds of
commands. Daemons, and the walk through the README, still start fresh.
"""

import multiprocessing
import os
import sys
from pathlib import Path
from subprocess import CompletedProcess
from tempfile import TemporaryDirectory

from floortwin.cli import main

SECONDS = 150

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(
    [
        __name__,
        "adapters.store.journal",
        "floortwin.api.simulation",
        "floortwin.flows.carried.planning",
        "floortwin.flows.carried.tuning",
        "floortwin.flows.queued.solving",
        "floortwin.flows.queued.tuning",
        "planners.queued.methods",
    ]
)


def _command(arguments, cwd, environment, folder):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    for stream, name in [(sys.stdout, "out"), (sys.stderr, "err")]:
        with (folder / name).open("wb") as file:
            os.dup2(file.fileno(), stream.fileno())
    sys.argv = ["floortwin", *arguments]
    main()


def run_command(arguments, cwd=None):
    """As `subprocess.run` of the command `floortwin`, with its output captured as text."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        process = _context.Process(
            target=_command, args=(arguments, cwd or os.getcwd(), dict(os.environ), folder)
        )
        process.start()
        try:
            process.join(SECONDS)
            assert not process.is_alive(), f"{arguments} did not end within {SECONDS} s"
        finally:
            process.kill()
        printed = [(folder / stream).read_text() for stream in ("out", "err")]
    return CompletedProcess(arguments, process.exitcode, *printed)
