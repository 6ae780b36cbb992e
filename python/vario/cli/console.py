"""Progress and warnings, on stderr."""

import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from vario.base.text import printable

PATIENCE = 1.0
"""Seconds that a stage runs before its progress shows."""


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


class _Progress:
    """One line that is redrawn on a terminal; in a log, a line at first and then one for each further tenth."""

    def __init__(self) -> None:
        self.terminal = sys.stderr.isatty()
        self.stage, self.share, self.shown = "", 0.0, -1.0
        self.width = 0
        self.started = self.moving = time.monotonic()

    def __call__(self, stage: str, share: float) -> None:
        now = time.monotonic()
        if stage != self.stage or share < self.share:
            self.stage, self.shown, self.started = stage, -1.0, now
        # The estimate starts when the count does: building the tree comes first and is not counted.
        self.moving = now if share == 0 or self.started == now else self.moving
        self.share = share
        settled = share > 0 and now - self.moving > PATIENCE / 2
        if now - self.started < PATIENCE or not (self.terminal or (settled and share >= self.shown + 0.1)):
            return
        left = (now - self.moving) * (1 - share) / share if share else 0.0
        estimate = f"{left:.0f} s" if left < 120 else f"{left / 60:.0f} min" if left < 7200 else f"{left / 3600:.1f} h"
        line = f"{stage}: {share:.0%}, about {estimate} left" if settled else f"{stage}: {now - self.started:.0f} s"
        if stage == "Pairs" and settled and left > 600:
            line += " (fewer lags or `data.subsample` would be quicker)"
        if self.terminal:
            self._redraw(line)
        else:
            print(line, file=sys.stderr, flush=True)
        self.shown = share

    def _redraw(self, line: str) -> None:
        """Blanks wipe the last line, since old Windows consoles print escape codes as they are."""
        line = line[: shutil.get_terminal_size().columns - 1]
        print(f"\r{line:<{self.width}}\r", end="", file=sys.stderr, flush=True)
        self.width = len(line)

    def clear(self) -> None:
        if self.width:
            self._redraw("")

    def echo(self, text: str) -> None:
        """Prints results, on a line free of progress."""
        self.clear()
        print(text, flush=True)


@contextmanager
def progress(quiet: bool) -> Iterator[_Progress | None]:
    listener = None if quiet else _Progress()
    try:
        yield listener
    finally:
        if listener:
            listener.clear()
