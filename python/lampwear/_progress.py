"""A line of progress for work that takes over a second, on a terminal or in a notebook."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, int, "int | None"], object]
"""Takes what is counted, how many are done, and of how many if that is known."""

PATIENCE_S = 1.0


class _Line:
    def __init__(self) -> None:
        self.started = time.monotonic()
        self.text = ""

    def __call__(self, label: str, done: int, total: int | None) -> None:
        elapsed = time.monotonic() - self.started
        if elapsed > PATIENCE_S:
            count = f"{done:,}" if total is None else f"{done:,}/{total:,}"
            self.show(f"{count} {label}, {elapsed:.0f} s")

    def show(self, text: str) -> None:
        if text != self.text:
            print(f"\r{text:{len(self.text)}}\r", end="", file=sys.stderr, flush=True)
            self.text = text


@contextmanager
def listener(progress: bool | Listener | None) -> Iterator[Listener | None]:
    """The user's own listener, or the line if it is asked for or if someone can see it."""
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not isinstance(progress, bool):
        yield progress
    elif not progress:
        yield None
    else:
        line = _Line()
        try:
            yield line
        finally:
            line.show("")
