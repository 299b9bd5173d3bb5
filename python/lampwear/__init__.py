"""Predicts when an LED lamp fades to L70, what in it fails first, and why.

Open a `Study` and run it for its `Life`, or pass it to a function of `lampwear.analysis`, which has
one for every command. Those functions are here too: `lampwear.reliability(study)`.
"""

import json
from typing import Any, Literal

from . import _native, analysis, results
from ._diagnostics import Diagnostic, Error, InputError, LampwearWarning, NoSolutionError
from ._records import Answer, Record, Rows
from ._study import Life, Study
from .analysis import *

__version__ = _native.VERSION

__all__ = [
    "Answer",
    "Diagnostic",
    "Error",
    "InputError",
    "LampwearWarning",
    "Life",
    "NoSolutionError",
    "Record",
    "Rows",
    "Study",
    "analysis",
    "results",
    "schema",
]
__all__ += analysis.__all__


def schema(kind: Literal["study", "thermal"] = "study") -> dict[str, Any]:
    """The JSON Schema with which an editor completes and explains the keys of a TOML file."""
    return json.loads(_native.schema(kind))
