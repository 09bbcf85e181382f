"""What a search may spend."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

from planners.compute import stopwatch
from planners.compute.batches import cores
from twin.progress import Progress, quietly


@dataclass(frozen=True)
class Budget:
    """What a search may spend: `seconds` by the stopwatch, on `threads` (0 for every core).

    `stop` ends it early, with the best so far."""

    seconds: float
    seed: int = 0
    threads: int = 0
    progress: Progress = quietly
    stop: Callable[[], bool] = bool

    def part(self, share: float, done: float = 0.0) -> "Budget":
        def progress(own: float, words: str) -> None:
            self.progress(done + share * own, words)

        return replace(self, seconds=self.seconds * share, progress=progress)

    def on_every_core(
        self, work: Callable[[int], None], tell: Callable[[], tuple[float, str]]
    ) -> None:
        """Run `work` with each thread's number; meanwhile `tell` gives the progress.

        In repeatable mode there is only number 0, and the calling thread runs it."""
        if stopwatch.is_repeatable():
            work(0)
            self.progress(*tell())
            return
        threads = self.threads or cores()
        with ThreadPoolExecutor(threads) as executor:
            futures = [executor.submit(work, number) for number in range(threads)]
            while wait(futures, 0.1).not_done:
                self.progress(*tell())
        for future in futures:
            future.result()
