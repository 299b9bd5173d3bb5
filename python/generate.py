"""Writes the typed Python functions and results, with their documentation, from the Rust ones.

Run it after changing a public analysis. With `--check` it only fails if the files are out of date.
"""

import keyword
import re
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent / "lampwear"
SOURCE = PACKAGE.parent.parent / "src"
BANNER = "Written by python/generate.py from the Rust source: do not edit."

PREAMBLE = r"((?:^ *(?:///.*|#\[(?:[^\]]|\][^\n])*\])\n)*)"
STRUCT = re.compile(PREAMBLE + r"^pub struct (\w+) \{\n((?s:.*?))^\}", re.MULTILINE)
ENUM = re.compile(PREAMBLE + r"^pub enum (\w+) \{\n((?s:.*?))^\}", re.MULTILINE)
FIELD = re.compile(PREAMBLE + r"^ +pub (?:r#)?(\w+):\s+(.*),$", re.MULTILINE)
FUNCTION = re.compile(
    PREAMBLE + r"^pub fn (\w+)\(([^)]*)\)\s*-> Result<Answer<(\w+)>>", re.MULTILINE
)
SCALARS = {"f64": "float", "bool": "bool", "String": "str", "&'static str": "str"}
SCALARS |= dict.fromkeys(["usize", "u64", "u32", "u16", "u8", "i64", "i32"], "int")
INPUTS = {"impl AsRef<Path>": "File", "&[PathBuf]": "Sequence[File]", "&Study": "Study"}
INPUTS["&[impl AsRef<Path>]"] = "Sequence[File]"


@dataclass
class Item:
    """A field, a struct or a function: what stands above it, its name, and the rest."""

    preamble: str
    name: str
    rest: str

    def doc(self) -> str:
        lines = re.findall(r"^ *///(?: (.*))?$", self.preamble, re.MULTILINE)
        text = re.sub(r"```.*?```", "", "\n".join(lines), flags=re.DOTALL).strip()
        text = re.sub(r"\[(`[^`]*`)\](?:\([^)]*\))?", r"\1", text)
        return text.replace("::", ".").replace("\\", "\\\\")

    def serde(self, word: str) -> str | None:
        """The value of a serde attribute; empty if it has none, and `None` if it is absent."""
        found = re.search(rf'#\[serde\([^\]]*?\b{word}\b(?: = "([^"]*)")?', self.preamble)
        return found and (found[1] or "")

    def key(self) -> str:
        return self.serde("rename") or self.name


CODE = "".join(path.read_text(encoding="utf-8") for path in sorted(SOURCE.rglob("*.rs")))
STRUCTS = {match[2]: Item(*match.groups()) for match in STRUCT.finditer(CODE)}
ENUMS = {match[2]: Item(*match.groups()) for match in ENUM.finditer(CODE)}


def fields(struct: str) -> list[Item]:
    found = (Item(*match.groups()) for match in FIELD.finditer(STRUCTS[struct].rest))
    return [field for field in found if field.serde("skip") is None]


def split(rust: str) -> tuple[str, str]:
    """`Vec<T>` as `Vec` and `T`. Arrays and tuples count as vectors, and maps as `Named`."""
    if array := re.fullmatch(r"\[(.*); \w+\]|\((\w+)(?:, \w+)+\)", rust):
        return "Vec", array[1] or array[2]
    if generic := re.fullmatch(r"(\w+)<(?:String, )?(.*)>", rust):
        return generic[1].replace("BTreeMap", "Named"), generic[2]
    return rust, ""


def choices(enum: Item) -> str:
    joint = {"snake_case": "_", "kebab-case": "-"}.get(enum.serde("rename_all") or "", "")
    variants = re.finditer(PREAMBLE + r"^    (\w+),$", enum.rest, re.MULTILINE)
    words = (
        Item(each[1], re.sub(r"\B(?=[A-Z])", joint, each[2]).lower(), "").key() for each in variants
    )
    return "Literal[" + ", ".join(f'"{word}"' for word in words) + "]"


def result_type(rust: str, wanted: list[str]) -> str:
    """Adds the structs that it names to `wanted`."""
    outer, inner = split(rust)
    if outer in ("Option", "Box"):
        held = result_type(inner, wanted)
        return held if outer == "Box" else held.removesuffix(" | None") + " | None"
    if outer == "Named":
        return f"dict[str, {result_type(inner, wanted)}]"
    if outer == "Vec":
        item = result_type(inner, wanted)
        if item in ("float", "float | None"):
            return "Array"
        return f"Rows[{item}]" if item in STRUCTS else f"list[{item}]"
    if rust == "Diagnostic":
        return "dict[str, Any]"
    if rust in STRUCTS:
        wanted += [] if rust in wanted else [rust]
        return rust
    if rust in ENUMS:
        return "Any" if ENUMS[rust].serde("untagged") is not None else "str"
    return "str" if rust == "PathBuf" else SCALARS[rust]


def option_type(rust: str) -> str:
    outer, inner = split(rust)
    if outer == "Option":
        return option_type(inner)
    if outer == "Named":
        return f"Mapping[str, {option_type(inner)}]"
    if outer == "Vec":
        return f"{option_type(inner)} | Sequence[{option_type(inner)}]"
    if rust in ENUMS:
        return choices(ENUMS[rust])
    return "File" if rust == "PathBuf" else SCALARS[rust]


def identifier(name: str) -> str:
    return name + "_" if keyword.iskeyword(name) else name


def docstring(text: str) -> str:
    end = "\n" if "\n" in text or text.endswith('"') else ""
    return textwrap.indent(f'"""{text}{end}"""', "    ") + "\n"


def attributes(struct: str, wanted: list[str], optional: bool = False) -> str:
    text = ""
    for field in fields(struct):
        outer, inner = split(field.rest)
        if field.serde("flatten") is not None and outer == "Named":
            text += "    _has_own_keys = True\n"
        elif field.serde("flatten") is not None:
            text += attributes(inner or outer, wanted, optional or outer == "Option")
        else:
            kind = result_type(f"Option<{field.rest}>" if optional else field.rest, wanted)
            text += f"    {identifier(field.key())}: {kind}\n{docstring(field.doc())}"
    return text


def results(answers: list[str]) -> str:
    wanted, text = list(dict.fromkeys(answers)), ""
    for name in wanted:
        base = "Answer" if name in answers else "Record"
        text += f"\n\nclass {name}({base}):\n{docstring(STRUCTS[name].doc())}\n"
        text += attributes(name, wanted)
        if name in answers:
            text += f"    tables_read: {result_type('Vec<TableAccount>', wanted)}\n"
            text += docstring("How each table of measurements was read.")
    return f'''"""The results of the analyses.

{BANNER}
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._records import Answer, Record, Rows

if TYPE_CHECKING:
    import numpy

    Array = numpy.typing.NDArray[numpy.float64]

__all__ = [
{listed(wanted)}]
{text}'''.replace(", Any\n", ", Any\n" if "Any" in text else "\n")


def listed(names: list[str]) -> str:
    return "".join(f'    "{name}",\n' for name in sorted(names))


def options(struct: str, path: tuple[str, ...] = ()) -> list[tuple[Item, tuple[str, ...]]]:
    """Each option with the keys that lead to it: Python has those of inner structs side by side."""
    found: list[tuple[Item, tuple[str, ...]]] = []
    for field in fields(struct):
        if field.rest not in STRUCTS:
            found.append((field, (*path, field.key())))
        elif field.serde("flatten") is None:
            found += options(field.rest, (*path, field.key()))
        else:
            found += options(field.rest, path)
    return found


def parameters(signature: str) -> dict[str, str]:
    found = re.findall(r"(\w+): ([^,\n]+)", signature.replace("crate::", ""))
    return {name: rust for name, rust in found if name != "context"}


def function(item: Item, result: str) -> str:
    inputs = parameters(item.rest)
    struct = inputs.pop("options", "").lstrip("&")
    keywords = options(struct) if struct else []
    signature = [f"{name}: {INPUTS[rust]}" for name, rust in inputs.items()] + ["*"]
    doc, given = item.doc() + "\n\nArgs:\n", ""
    for field, path in keywords:
        name = identifier(field.key())
        signature.append(f"{name}: {option_type(field.rest)} | None = None")
        doc += textwrap.fill(
            f"{name}: {field.doc()}", 92, initial_indent="    ", subsequent_indent="        "
        )
        doc += "\n"
        value = f"many({name})" if split(field.rest)[0] == "Vec" else name
        given += f'        "{".".join(path)}": {value},\n'
    signature.append("progress: bool | Listener | None = None")
    doc += "    progress: Whether to show progress, or a function that takes it."
    return (
        f"\n\ndef {item.name}(\n"
        + "".join(f"    {line},\n" for line in signature)
        + f") -> results.{result}:\n{docstring(doc)}"
        + f"    options: dict[str, object] = {{\n{given}    }}\n"
        + f'    answer = call("{item.name}", [{", ".join(inputs)}], options, progress)\n'
        + f"    return results.{result}(answer)\n"
    )


def analyses(found: list[re.Match[str]]) -> str:
    return f'''"""Every command of lampwear, as a function.

Options are named as the command's flags, and quantities are text with a unit, as in "10000 h".
An option that is left out has the command's default. A pandas data frame may stand for a table's
file.

{BANNER}
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

from . import results
from ._call import File, call, many
from ._progress import Listener
from ._study import Study

__all__ = [
{listed([each[2] for each in found])}]
{"".join(function(Item(each[1], each[2], each[3]), each[4]) for each in found)}'''


def native(found: list[re.Match[str]]) -> str:
    kinds = dict(zip(INPUTS, ["path", "paths", "study", "paths"]))
    text = f"// {BANNER}\n\nanalyses! {{\n"
    for each in found:
        given = parameters(each[3])
        inputs = ", ".join(
            f"{name}: {kinds[rust]}" for name, rust in given.items() if rust in kinds
        )
        text += f"    {each[2]}({inputs}{'; options' if 'options' in given else ''}),\n"
    listing = "".join(f"    {name},\n" for name in sorted({each[4] for each in found}))
    return f"{text}}}\n\nreportable! {{\n{listing}}}\n"


def main() -> int:
    found = sorted(FUNCTION.finditer(CODE), key=lambda match: match[2])
    files = {
        PACKAGE / "analysis.py": analyses(found),
        PACKAGE / "results.py": results([each[4] for each in found]),
        PACKAGE.parent / "src" / "listed.rs": native(found),
    }
    if "--check" not in sys.argv:
        for path, text in files.items():
            path.write_text(text, encoding="utf-8", newline="\n")
    stale = [path for path, text in files.items() if path.read_text(encoding="utf-8") != text]
    for path in stale:
        print(f"{path} is out of date: run python/generate.py", file=sys.stderr)
    return 1 if stale else 0


if __name__ == "__main__":
    sys.exit(main())
