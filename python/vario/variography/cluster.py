"""The pair search on Dask: each task sums a run of the tiles, and the sums merge in tile order."""

import logging
import time
import uuid
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from vario.base.errors import InputError
from vario.base.runtime import runner
from vario.engine import VERSION
from vario.engine import pairs as engine

PARTS_PER_THREAD = 4
"""Enough that a lost worker costs little, and few enough that rebuilding the tree in each task does too."""
MOST_PARTS = 1024
CONNECTION_SECONDS = 10
"""How long a scheduler may take to answer."""
WORKERLESS_SECONDS = 15
"""How long a search waits for a worker to return, once all are gone."""
POLL_SECONDS = 0.05
HEAD_COUNT_SECONDS = 1.0


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError('running on a cluster needs Dask; run `pip install ".[dask]"` in a clone of vario') from None
    return distributed


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at `address`, or None without one. Dask's own logs, with their tracebacks, are off."""
    if address is None:
        yield None
        return
    # A client that failed to connect would try to close itself when collected, and print a traceback 20 s later.
    client_type = type("Client", (_distributed().Client,), {"__del__": lambda _: None})
    logging.disable(logging.CRITICAL)
    try:
        try:
            client = client_type(address, timeout=CONNECTION_SECONDS, set_as_default=False)
        except Exception as error:  # Dask raises whatever its transport does
            raise InputError(f"no Dask scheduler answers at {address!r} ({error}); check --scheduler") from None
        try:
            yield client
        finally:
            with suppress(Exception):  # the scheduler may be gone
                client.close(timeout=1)
    finally:
        logging.disable(logging.NOTSET)


def worker_threads(client: Any) -> int:
    """How many threads the cluster has; an `InputError` if its scheduler is gone."""
    if not isinstance(client, _distributed().Client):
        raise InputError(f"client is {client!r:.80}; give a dask.distributed.Client")
    with suppress(Exception):
        if client.status == "running":
            threads: dict[str, int] = client.nthreads(callback_timeout=CONNECTION_SECONDS)
            return sum(threads.values())
    raise InputError("the connection to the Dask scheduler is lost; start it again, or run without it")


def require_workers(client: Any) -> int:
    if not (threads := worker_threads(client)):
        raise InputError("the Dask cluster has no workers; start some, or run without it")
    return threads


def sums_on_cluster(client: Any, search: engine.Search) -> engine.Summed:
    parts = min(PARTS_PER_THREAD * require_workers(client), MOST_PARTS)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="Sending large graph")
            # The samples travel as a task, not by `scatter`, so that the scheduler can restore them if a worker dies.
            samples = client.submit(_held, search, VERSION, key=f"vario-samples-{uuid.uuid4().hex}")
        tasks = [client.submit(_part, samples, part, parts, pure=False) for part in range(parts)]
    except Exception as error:
        raise _explained(client, error) from None
    try:
        return engine.merged(_results(client, tasks))
    finally:
        for task in (samples, *tasks):
            task.release()


def _held(search: engine.Search, version: str) -> engine.Search:
    if version != VERSION:
        raise InputError(f"a Dask worker has vario {VERSION}, and this is {version}; install the same one on all")
    return search


def _part(search: engine.Search, part: int, parts: int) -> engine.PartialSums:
    return engine.partial_sums(search, part, parts, (1, lambda _: None))


def _results(client: Any, tasks: Sequence[Any]) -> list[engine.PartialSums]:
    """Each part is fetched as it finishes, so that a worker that dies later takes nothing with it."""
    report = runner("Pairs")[1]
    results: dict[int, engine.PartialSums] = {}
    counted = staffed = time.monotonic()
    while len(results) < len(tasks):
        for part, task in enumerate(tasks):
            if part not in results and task.done() and (result := _fetched(client, task)) is not None:
                results[part] = result
        report(len(results) / len(tasks))
        if (now := time.monotonic()) > counted + HEAD_COUNT_SECONDS:
            counted, staffed = now, now if worker_threads(client) else staffed
            if now > staffed + WORKERLESS_SECONDS:
                raise InputError("the Dask cluster has lost all its workers; start some, or run without it")
        if len(results) < len(tasks):
            time.sleep(POLL_SECONDS)
    return [results[part] for part in range(len(tasks))]


def _fetched(client: Any, task: Any) -> engine.PartialSums | None:
    """None if the result has just been lost with its worker, and is being computed again."""
    try:
        sums: engine.PartialSums = client.sync(client.gather, task, callback_timeout=CONNECTION_SECONDS)
    except TimeoutError:
        return None
    except Exception as error:
        raise _explained(client, error) from None
    return sums


def _explained(client: Any, error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    worker_threads(client)  # a lost scheduler is the better explanation
    found = f"{type(error).__name__}: {str(error).splitlines()[0] if str(error) else 'no message':.200}"
    return InputError(
        f"the Dask cluster failed ({found}); the scheduler and each worker need this vario, and memory for all samples"
    )
