"""What a search may spend, and how it is told to stop."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

from planners.compute import stopwatch
from planners.compute.batches import cores
from twin.progress import Progress, quietly

_SECONDS_BETWEEN_REPORTS = 0.1


def never() -> bool:
    """The `stop` of a search that nobody can interrupt."""
    return False


@dataclass(frozen=True)
class Budget:
    """The time and the threads of a search, with its seed and its line to the caller."""

    seconds: float
    """By the stopwatch."""
    seed: int = 0
    threads: int = 0
    """0 is one for every core."""
    progress: Progress = quietly
    stop: Callable[[], bool] = never
    """Once this returns True, the search ends early with the best that it has."""

    def part(self, share: float, done: float = 0.0) -> "Budget":
        """The budget of one stage, which gets `share` of the time after the share `done`.

        The stage reports its own progress from 0 to 1, and the caller sees that of the whole.
        """

        def progress(of_stage: float, words: str) -> None:
            self.progress(done + share * of_stage, words)

        return replace(self, seconds=self.seconds * share, progress=progress)

    def on_every_core(
        self, work: Callable[[int], None], tell: Callable[[], tuple[float, str]]
    ) -> None:
        """Call `work` on each thread with that thread's number, and wait for all to end.

        Meanwhile `tell` is asked for the progress to report: the share done, and a few words.
        In repeatable mode there is only number 0, and the calling thread runs it.
        """

        def report() -> None:
            share_done, words = tell()
            self.progress(share_done, words)

        if stopwatch.is_repeatable():
            work(0)
            report()
            return
        threads = self.threads or cores()
        with ThreadPoolExecutor(threads) as executor:
            futures = [executor.submit(work, number) for number in range(threads)]
            while wait(futures, _SECONDS_BETWEEN_REPORTS).not_done:
                report()
        for future in futures:
            future.result()  # Raises what the thread raised.
