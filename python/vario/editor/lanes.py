"""Cancelling: each kind of request from each page has a lane, in which only the newest goes on."""

import threading

from vario.base.runtime import Listener


class Replaced(Exception):
    """A newer request has taken this one's place, or the editor is closing."""


class Lanes:
    def __init__(self) -> None:
        self._newest: dict[object, int] = {}
        self._closed = threading.Event()

    def enter(self, lane: object, number: int) -> Listener:
        """A listener for the core, which raises once a request with a higher number is in the lane.

        The page numbers its requests, since they may arrive out of order.
        """
        self._newest[lane] = max(number, self._newest.get(lane, number))

        def check(stage: str, share: float) -> None:
            if self._closed.is_set() or self._newest[lane] > number:
                raise Replaced

        return check

    def close(self) -> None:
        self._closed.set()
