"""Turns Python's arguments into those of a native analysis."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, Union

from . import _diagnostics, _native, _progress

if TYPE_CHECKING:
    import pandas

File = Union[str, "os.PathLike[str]", "pandas.DataFrame"]
"""A file's path. A data frame may stand for a table."""


def many(value: Any) -> list[Any] | None:
    """One value may stand for a list of one."""
    if value is None:
        return None
    is_list = isinstance(value, Sequence) or getattr(value, "ndim", 0) == 1
    return list(value) if is_list and not isinstance(value, str) else [value]


def is_frame(value: object) -> bool:
    return hasattr(value, "to_csv") and hasattr(value, "columns")


def write_frame(frame: Any, folder: str) -> str:
    """As a CSV file, so that it is read by the same rules as any table: units go in the headers."""
    path = os.path.join(folder, "data_frame.csv")
    has_index = any(name is not None for name in frame.index.names) or frame.index.dtype.kind == "M"
    frame.to_csv(path, index=has_index, index_label=frame.index.names if frame.index.name else None)
    return path


def _plain(value: Any, cleanup: ExitStack) -> Any:
    """As JSON or the native module takes it."""
    if is_frame(value):
        import tempfile

        return write_frame(value, cleanup.enter_context(tempfile.TemporaryDirectory()))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, (list, tuple)):
        return [_plain(each, cleanup) for each in value]
    if isinstance(value, Mapping):
        return {str(key): str(each) for key, each in value.items()}
    # NumPy's scalars have `item`, and a study has its native half.
    return value.item() if hasattr(value, "item") else getattr(value, "_native", value)


def call(
    name: str,
    inputs: list[Any],
    options: dict[str, object],
    progress: bool | _progress.Listener | None,
) -> _native.Answer:
    """A dotted key of `options` leads into an inner struct."""
    with ExitStack() as cleanup:
        tree: dict[str, Any] = {}
        for key, value in options.items():
            if value is not None:
                *outer, last = key.split(".")
                branch = tree
                for each in outer:
                    branch = branch.setdefault(each, {})
                branch[last] = _plain(value, cleanup)
        given = _plain(inputs, cleanup)
        listener = cleanup.enter_context(_progress.listener(progress))
        return _diagnostics.guarded(lambda: _native.call(name, given, json.dumps(tree), listener))
