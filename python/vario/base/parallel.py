"""Many independent tasks side by side, within one budget of threads."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

from vario.base.runtime import runner, running, thread_count

_Result = TypeVar("_Result")
_REPORT_INTERVAL = 0.05
"""Seconds between two reports of progress, and so the longest wait for Ctrl-C."""


def side_by_side(tasks: Sequence[Callable[[], _Result]], sizes: Sequence[int], stage: str) -> list[_Result]:
    """The tasks' results. No more threads compute at once than `running` allows.

    A task of more than a thread's share of the `sizes` would keep the others waiting, so such tasks run first, one
    after another on all threads. The rest then run with a thread each.
    """
    threads, report = thread_count(), runner(stage)[1]
    shares, stop = [0.0] * len(tasks), threading.Event()

    def note_progress(number: int, _: str, share: float) -> None:
        if stop.is_set():
            raise CancelledError
        shares[number] = max(shares[number], share)

    def run_task(number: int, own_threads: int) -> _Result:
        with running(own_threads, partial(note_progress, number)):
            result = tasks[number]()
        shares[number] = 1.0
        return result

    fair_share = sum(sizes) / threads
    by_size = sorted(range(len(tasks)), key=lambda number: -sizes[number])
    large = [number for number in by_size if sizes[number] > fair_share]
    small = by_size[len(large) :]
    futures: dict[int, Future[_Result]] = {}
    for numbers, at_once in ((large, 1), (small, max(1, min(threads, len(small))))):
        pool = ThreadPoolExecutor(at_once)
        try:
            futures |= {number: pool.submit(run_task, number, threads // at_once) for number in numbers}
            while wait(futures.values(), timeout=_REPORT_INTERVAL).not_done:
                report(sum(shares) / len(tasks))
        except BaseException:
            stop.set()
            raise
        finally:
            pool.shutdown(cancel_futures=True)
    return [futures[number].result() for number in range(len(tasks))]
