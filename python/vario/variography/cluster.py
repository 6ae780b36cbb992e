"""The pair search on Dask: each task sums a share of the tiles, and the sums merge by addition."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from vario.base.errors import InputError
from vario.base.runtime import runner
from vario.engine import pairs as engine

PARTS_PER_THREAD = 4
"""Enough that a lost worker costs little, and few enough that rebuilding the tree in each task does too."""


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("running on a cluster needs Dask; install vario with its `dask` extra") from None
    return distributed


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at `address`, or None without one."""
    if address is None:
        yield None
        return
    client_type = _distributed().Client
    try:
        client = client_type(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r} ({error}); check --scheduler") from None
    with client:
        yield client


def _held(search: engine.Search) -> engine.Search:
    return search


def _part(search: engine.Search, part: int, parts: int) -> engine.PartialSums:
    return engine.partial_sums(search, part, parts, (1, lambda _: None))


def sums_on_cluster(client: Any, search: engine.Search) -> engine.Summed:
    distributed = _distributed()
    if not isinstance(client, distributed.Client):
        raise InputError(f"client is {client!r}; give a dask.distributed.Client")
    if not (threads := sum(client.nthreads().values())):
        raise InputError("the Dask cluster has no workers; start some, or run without it")
    parts, report = min(PARTS_PER_THREAD * threads, 1024), runner("Pairs")[1]
    # The samples travel as a task, not by `scatter`, so that the scheduler can restore them if a worker dies.
    samples = client.submit(_held, search, key=f"vario-samples-{uuid.uuid4().hex}")
    futures = [client.submit(_part, samples, part, parts, pure=False) for part in range(parts)]
    try:
        while pending := [future for future in futures if not future.done()]:
            with suppress(TimeoutError):
                distributed.wait(pending, timeout=0.1)
            report(1 - len(pending) / parts)
        results = client.gather(futures)
    except (ImportError, distributed.KilledWorker) as error:
        raise InputError(
            f"the Dask workers failed ({error}); each needs this vario and memory for all samples"
        ) from None
    finally:
        client.cancel([samples, *futures])
    return engine.merged(results)
