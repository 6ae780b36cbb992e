"""The one error and the one warning that users meet."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake in the input, and a `ValueError`. The message names the place, what was found, and what to do.

    Examples
    --------
    >>> try:
    ...     vario.Direction(dip=120)
    ... except vario.InputError as error:
    ...     print(error)
    dip is 120; give -90 (down) to 90 (up)
    """


class VarioWarning(UserWarning):
    """The result stands, but something about it needs a look. Python's `warnings` filters apply.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always", category=vario.VarioWarning) as caught:
    ...     curves = vario.experimental(range(9), range(9), lag=1, lags=2, subsample=5)
    >>> print(caught[0].message)
    the variograms use a random 5 of the 9 samples (seed 69069)
    """


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, VarioWarning, stacklevel=3)
    elif message not in collected:
        collected.append(message)


def is_collecting() -> bool:
    return _collected.get() is not None


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gathers warnings in a list instead of raising them. Unlike `warnings.catch_warnings`, it is per thread."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Puts `place` in front of the message of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggestion(found: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else the list."""
    by_lower = {name.lower(): name for name in known}
    if nearest := get_close_matches(found.lower(), by_lower, n=1):
        return f"did you mean {by_lower[nearest[0]]!r}?"
    names = list(by_lower.values())
    return "choose from " + ", ".join(map(repr, names[:30])) + (", ..." if len(names) > 30 else "")


def require_choice(what: str, found: object, known: Iterable[str]) -> None:
    known = list(known)
    if not isinstance(found, str) or found not in known:
        raise InputError(f"{what} {found!r} is unknown; {suggestion(str(found), known)}")
