"""Errors as exceptions, and warnings as Python's own."""

from __future__ import annotations

import json
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from . import _native

T = TypeVar("T")


@dataclass(frozen=True)
class Diagnostic:
    """One message: a cause, where it lies, and a remedy. `code` is the same in every release."""

    code: str
    message: str
    remedy: str | None
    path: str | None
    line: int | None

    def __str__(self) -> str:
        place = f"{self.path}, line {self.line}: " if self.path else ""
        return place + self.message + (f" ({self.remedy})" if self.remedy else "")


class _Located(Exception):
    def __init__(self, text: str, diagnostic: Diagnostic) -> None:
        super().__init__(text, diagnostic)
        self.code = diagnostic.code
        self.message = diagnostic.message
        self.remedy = diagnostic.remedy
        self.path = diagnostic.path
        self.line = diagnostic.line

    def __str__(self) -> str:
        return str(self.args[0])


class Error(_Located):
    """What stopped an analysis.

    `code`, `message`, `remedy`, `path` and `line` are of its first fault; `diagnostics` has all.
    """

    diagnostics: tuple[Diagnostic, ...] = ()


class InputError(Error, ValueError):
    """A file, value or option is wrong, or a file cannot be read or written."""


class NoSolutionError(Error, ArithmeticError):
    """The input is valid, but no solution was found: no convergence, or thermal runaway."""


class LampwearWarning(_Located, UserWarning):
    """What makes a result doubtful. It has `code`, `message`, `remedy`, `path` and `line`."""


def parse(text: str) -> list[Diagnostic]:
    """Reads a JSON list of messages, and spells the options in them as keywords."""
    if text == "[]":
        return []
    spelled = re.sub(r"‹([a-z0-9_]+(?:=[^›]*)?)›", r"\1", text)
    return [Diagnostic(**each) for each in json.loads(spelled)]


def emit(diagnostics: Iterable[Diagnostic]) -> None:
    """Issues each as a warning of the first caller outside this package."""
    for diagnostic in diagnostics:
        level, frame = 1, sys._getframe()
        while frame.f_back and os.path.dirname(frame.f_code.co_filename) == _FOLDER:
            level, frame = level + 1, frame.f_back
        warnings.warn(LampwearWarning(str(diagnostic), diagnostic), stacklevel=level)


def guarded(work: Callable[[], T]) -> T:
    """Calls native code, and raises its failure as an `Error`."""
    try:
        return work()
    except _native.Failure as failure:
        is_input, text, faults, earlier = failure.args
    emit(parse(earlier))
    diagnostics = parse(faults)
    error = (InputError if is_input else NoSolutionError)(text, diagnostics[0])
    error.diagnostics = tuple(diagnostics)
    raise error


_FOLDER = os.path.dirname(__file__)
