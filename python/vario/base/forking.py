"""Python work that holds the GIL, such as drawing, shared among copies of this process."""

import os
import pickle
import signal
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from vario.base.errors import collecting_warnings, warn
from vario.base.runtime import thread_count

_Result = TypeVar("_Result")
_MOST_SHARED = 256
"""A task's number is one byte. This process does any further ones."""


def in_copies(tasks: Sequence[Callable[[], _Result]]) -> list[_Result]:
    """The tasks' results, which must pickle. A task that fails in a copy is run again here, where it can raise."""
    copies = min(thread_count(), len(tasks)) - 1
    done = _shared(tasks, copies) if copies > 0 and _may_fork() else {}
    results = []
    for number, task in enumerate(tasks):
        result, warnings = done[number] if number in done else (task(), [])
        results.append(result)
        for warning in warnings:
            warn(warning)
    return results


def _may_fork() -> bool:
    """Only on Linux, and with no other thread, whose locks would stay shut in the copy."""
    threads = Path("/proc/self/task")
    return threads.is_dir() and len(list(threads.iterdir())) == 1


def _shared(tasks: Sequence[Callable[[], _Result]], copies: int) -> dict[int, tuple[_Result, list[str]]]:
    with ExitStack() as stack:
        queue, filler = _pipe(stack, buffering=0)
        filler.write(bytes(range(min(len(tasks), _MOST_SHARED))))
        filler.close()
        answers = []
        for _ in range(copies):
            answer, sender = _pipe(stack, buffering=-1)
            try:
                copy = os.fork()
            except OSError:  # no memory or processes to spare
                break
            if copy == 0:
                try:
                    answer.close()
                    pickle.dump(_work_through(queue, tasks), sender)
                    sender.flush()
                finally:
                    os._exit(0)
            stack.callback(_end, copy)
            sender.close()
            answers.append(answer)
        done = _work_through(queue, tasks)
        for answer in answers:
            with suppress(EOFError, pickle.UnpicklingError):
                done |= pickle.load(answer)
        return done


def _pipe(stack: ExitStack, buffering: int) -> tuple[BinaryIO, BinaryIO]:
    out, into = os.pipe()
    return stack.enter_context(os.fdopen(out, "rb", buffering)), stack.enter_context(os.fdopen(into, "wb", buffering))


def _work_through(queue: BinaryIO, tasks: Sequence[Callable[[], _Result]]) -> dict[int, tuple[_Result, list[str]]]:
    done = {}
    while number := queue.read(1):
        with collecting_warnings() as warnings:
            done[ord(number)] = tasks[ord(number)](), warnings
    return done


def _end(copy: int) -> None:
    with suppress(ProcessLookupError, ChildProcessError):  # where the caller ignores SIGCHLD
        os.kill(copy, signal.SIGKILL)
        os.waitpid(copy, 0)
