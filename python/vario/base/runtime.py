"""How calls into the core run: on how many threads, and who hears of their progress."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], object]
"""Told the stage's name and its finished share, about 20 times a second. Raising stops the computation."""

DEFAULT_SEED = 69069
MAX_THREADS = 1024

_settings: ContextVar[tuple[int, Listener | None]] = ContextVar("settings", default=(0, None))


@contextmanager
def running(threads: int | None = None, listener: Listener | None = None) -> Iterator[None]:
    """Sets either for the calls made inside, in this thread only."""
    from vario.base.arrays import whole

    outer_threads, outer_listener = _settings.get()
    count = outer_threads if threads is None else whole("threads", threads, 1, MAX_THREADS)
    token = _settings.set((count, listener or outer_listener))
    try:
        yield
    finally:
        _settings.reset(token)


def runner(stage: str) -> tuple[int, Callable[[float], object]]:
    """The first argument of every long call in `vario._core`."""
    threads, listener = _settings.get()
    return threads, lambda share: listener and listener(stage, share)


def thread_count() -> int:
    """How many threads may compute at once."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _settings.get()[0] or usable or 1
