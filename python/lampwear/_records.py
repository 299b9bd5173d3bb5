"""Typed views of a result's JSON, which is converted only where it is looked at."""

from __future__ import annotations

import html
import json
import os
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, overload

from . import _diagnostics, _native

if TYPE_CHECKING:
    import pandas

R = TypeVar("R", bound="Record")


class Record:
    """An object of a result. Its attributes are named as its keys in the command's JSON."""

    _classes: ClassVar[dict[str, type[Record]]] = {}
    _fields: ClassVar[dict[str, str]] = {}
    # Whether some of its keys are the user's own names.
    _has_own_keys: ClassVar[bool] = False

    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data

    def __init_subclass__(cls) -> None:
        own = {name: kind for name, kind in cls.__annotations__.items() if name[0] != "_"}
        cls._fields = {**cls._fields, **own}
        Record._classes.setdefault(cls.__name__, cls)

    # Hidden from type checkers, so that they report a mistyped attribute.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in self._fields and (name[0] == "_" or name not in self._data):
                raise AttributeError(f"{type(self).__name__} has no {name!r}", name=name, obj=self)
            # A key that is one of Python's keywords has gained an underscore.
            return _convert(self._data.get(name.removesuffix("_")), self._fields.get(name, ""))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._data == other._data

    def __repr__(self) -> str:
        plain = {k: v for k, v in self._data.items() if not isinstance(v, (list, dict))}
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in plain.items())})"

    def to_dict(self) -> dict[str, Any]:
        """A copy as plain dictionaries and lists, as in the command's JSON."""
        return json.loads(json.dumps(self._data))


class Rows(Sequence[R]):
    """A table. `rows[0]` is a row, and `rows.time_h` or `rows["time_h"]` a column, as an array.

    A missing number is NaN in a column.
    """

    def __init__(self, data: list[dict[str, Any]], row: type[R]) -> None:
        self._data, self._row = data, row

    def __len__(self) -> int:
        return len(self._data)

    def __iter__(self) -> Iterator[R]:
        return map(self._row, self._data)

    @overload
    def __getitem__(self, index: int) -> R: ...
    @overload
    def __getitem__(self, index: slice) -> Rows[R]: ...
    @overload
    def __getitem__(self, index: str) -> Any: ...
    def __getitem__(self, index: int | slice | str) -> Any:
        if isinstance(index, str):
            return self._column(index)
        if isinstance(index, slice):
            return Rows(self._data[index], self._row)
        return self._row(self._data[index])

    def __getattr__(self, name: str) -> Any:
        if name[0] == "_" or name not in self._row._fields:
            raise AttributeError(f"the table has no column {name!r}")
        return self._column(name)

    def __repr__(self) -> str:
        return repr(self.to_pandas())

    def _repr_html_(self) -> str:
        return self.to_pandas().to_html(max_rows=30)

    def _column(self, name: str) -> Any:
        import numpy

        kind = self._row._fields.get(name, "")
        if not kind and not any(name in row for row in self._data):
            raise KeyError(name)
        values = [row.get(name.removesuffix("_") if kind else name) for row in self._data]
        return numpy.array(values, dtype=_DTYPES.get(kind, object))

    def to_pandas(self) -> pandas.DataFrame:
        """A data frame with a column for each key. A nested key is named as `outer.inner`."""
        import pandas

        if not self._data:
            return pandas.DataFrame(columns=list(self._row._fields))
        frame = pandas.json_normalize(self._data)
        numbers = (name for name, kind in self._row._fields.items() if kind == "float | None")
        return frame.astype({name: float for name in numbers if name in frame})


_DTYPES = {"float": float, "float | None": float, "int": int, "bool": bool}


def _convert(value: Any, kind: str) -> Any:
    """The Python form of a JSON value whose annotation is `kind`."""
    outer, inner = re.split(r"\[|$", kind.removesuffix(" | None"), maxsplit=1)
    inner = inner.removesuffix("]").removeprefix("str, ")
    if outer == "Rows":
        is_absent = value is None and kind.endswith("None")
        return None if is_absent else Rows(value or [], Record._classes[inner])
    if value is None:
        return None
    if outer == "Array":
        import numpy

        return numpy.array(value, dtype=float)
    if outer == "dict":
        return {key: _convert(each, inner) for key, each in value.items()}
    if outer == "list":
        return [_convert(each, inner) for each in value]
    return Record._classes[outer](value) if outer in Record._classes else value


class Answer(Record):
    """The result of an analysis, with its summary, its warnings and its report."""

    format: int
    """The version of the JSON's layout."""
    version: str
    """The release of lampwear that gave it."""
    summary: str
    """The answer in a sentence or two. Its wording may change between releases."""
    failed_checks: list[str]
    """Each requirement or validation that was missed."""

    def __init__(self, native: _native.Answer) -> None:
        self._native = native
        self.warnings = _diagnostics.parse(native.warnings())
        """What makes the result doubtful. Each has been issued as a Python warning too."""
        _diagnostics.emit(self.warnings)

    @cached_property
    def _data(self) -> dict[str, Any]:  # type: ignore[override]
        return json.loads(self.to_json())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary}>"

    def __str__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        # In a frame of its own, the report's styles and the notebook's leave each other alone.
        frame = 'sandbox style="width: 100%; height: 720px; border: 0; background: #fff"'
        return f'<iframe {frame} srcdoc="{html.escape(self.to_html())}"></iframe>'

    def to_json(self) -> str:
        """The text that the command prints with `--json`."""
        return self._native.to_json()

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON, as plain dictionaries and lists."""
        return json.loads(self.to_json())

    def to_text(self) -> str:
        """The text that the command prints."""
        return _diagnostics.guarded(self._native.to_text)

    def to_html(
        self, *, author: str | None = None, revision: str | None = None, date: str | None = None
    ) -> str:
        """The report, as one page that needs no other file."""
        return _diagnostics.guarded(lambda: self._native.to_html((author, revision, date)))

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        author: str | None = None,
        revision: str | None = None,
        date: str | None = None,
    ) -> None:
        """Writes `report.html`, `result.json`, the CSV tables and the SVG plots."""
        _diagnostics.guarded(lambda: self._native.save(folder, (author, revision, date)))
