"""A study, and the life of its lamp."""

from __future__ import annotations

import os
from functools import cached_property
from typing import Any

from . import _native, results
from ._call import File, call, is_frame, write_frame
from ._diagnostics import guarded
from ._progress import Listener


class Life(results.Life):
    """How a lamp ages. The attributes are named as in `lampwear run --json`.

    Hours are burning hours. `answer` is the whole result, with its summary and its report.
    """

    def __init__(self, answer: results.RunResult) -> None:
        self.answer = answer
        self.warnings = answer.warnings  # type: ignore[assignment]

    @cached_property
    def _data(self) -> dict[str, Any]:  # type: ignore[override]
        return self.answer._data["scenarios"][0]

    def _repr_html_(self) -> str:
        return self.answer._repr_html_()


class Study:
    """A lamp and the conditions it burns in, as a study file describes them.

    >>> study = Study.open("studies/buck_boost_lamp.toml")
    >>> hot = study.with_("ambient.temperature", "40 degC")
    >>> hot.run().l70_h < study.run().l70_h
    True
    """

    def __init__(self, native: _native.Study, folders: tuple[object, ...] = ()) -> None:
        self._native = native
        # The files that stand for data frames last as long as any study that names them.
        self._folders = folders

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> Study:
        """Reads a study and the files that it names, and checks them."""
        return cls(guarded(lambda: _native.Study.open(path)))

    def name(self) -> str:
        """The study's `name`, or else its file's."""
        return self._native.name()

    def with_(self, key: str, value: File | float | bool) -> Study:
        """A copy with one value replaced, as `--set KEY=VALUE` does. Rust calls it `with`.

        A quantity is text with its unit, as in "40 degC". A data frame may stand for a table.
        """
        folders, text = self._folders, str(value)
        if is_frame(value):
            import tempfile

            folder = tempfile.TemporaryDirectory()
            folders, text = (*folders, folder), write_frame(value, folder.name)
        elif isinstance(value, bool):
            text = text.lower()
        return Study(guarded(lambda: self._native.with_(key, text)), folders)

    def scenario_names(self) -> list[str]:
        """Every name that `scenario` takes."""
        return guarded(self._native.scenario_names)

    def scenario(self, name: str) -> Study:
        """A copy under the scenario `led`, `driver`, `both`, `uncoupled`, or one of its own."""
        return Study(guarded(lambda: self._native.scenario(name)), self._folders)

    def run(self, *, progress: bool | Listener | None = None) -> Life:
        """Ages the lamp to the end of its life. `lampwear.analysis.run` has options."""
        return Life(results.RunResult(call("run", [self], {}, progress)))

    def __repr__(self) -> str:
        return f"<Study: {self.name()}>"
