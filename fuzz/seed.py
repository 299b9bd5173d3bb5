"""Writes a first corpus and a dictionary for each parser, from the repository's own files."""

import html
import math
import re
import shutil
import sys
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def files(*patterns: str) -> list[str]:
    paths = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    return [path.read_text(encoding="utf-8", errors="replace") for path in paths]


def literals(*patterns: str) -> list[str]:
    """The string literals of Rust files."""
    code = "".join(files(*patterns)).replace("'\"'", "")
    found = re.findall(r'"((?:[^"\\]|\\.)*)"', code, re.DOTALL)
    escapes = {"n": "\n", "t": "\t", "r": "\r", "\n": ""}
    return [
        re.sub(r"\\(.)", lambda mark: escapes.get(mark[1], mark[1]), text, flags=re.DOTALL)
        for text in found
    ]


def transients() -> list[str]:
    """Synthetic curves in each form. A form feed starts the `.pwr` file, and another the `.tco`."""
    times = [10 ** (step / 4 - 4) for step in range(24)]
    curve = [(t, 2 - math.exp(-t / 0.04) - math.exp(-t / 3)) for t in times]
    volts = "".join(f"{t:.2g} {2.6 + 0.008 * z:.5f}\n" for t, z in curve)
    counts = "".join(f"{1e6 * t:.0f} {1000 + 300 * z:.0f}\n" for t, z in curve)
    raw = f"# *T3Ster*\n#\n# 0\n# 1\n# 0\n# 1\n# 2.4e-5\n# 4e-3\n# 2.61\n# 24\n{counts}\fPower=2\n"
    return [
        raw,
        raw + "\f20 2.65\n40 2.61\n60 2.57\n80 2.52\n",
        f"POWERSTEP = 2 # W\nSENSITIVITY = -2.0 # mV/K\nDATA\n#Time Usens\n{volts}",
        f"# Power = 2 W\n# kfactor: -2 mV/K\ntime Vf\n{volts}",
        "time,Zth\n" + "".join(f"{t:.2g},{z:.4f}\n" for t, z in curve),
        "t;P (W);Tj\n" + "".join(f"{t:.2g};{3 * (t > 2e-4)};{21 + z:.4f}\n" for t, z in curve),
        "R,tau\n1,0.1\n2,3\nTotal,3\n",
        "R,C\n1,0.1\n2,3\n4,50\n",
    ]


def sheet(table: str) -> str:
    """A CSV table as a worksheet's XML, then a form feed, then its shared strings."""
    rows = ""
    strings: list[str] = []
    for number, line in enumerate(table.splitlines(), 1):
        cells = ""
        for letter, text in zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", line.split(",")):
            if re.fullmatch(r"-?[\d.]+", text):
                cells += f'<c r="{letter}{number}"><v>{text}</v></c>'
            else:
                cells += f'<c r="{letter}{number}" t="s"><v>{len(strings)}</v></c>'
                strings.append(f"<si><t>{html.escape(text)}</t></si>")
        rows += f'<row r="{number}">{cells}</row>'
    return f"<worksheet><sheetData>{rows}</sheetData></worksheet>\f<sst>{''.join(strings)}</sst>"


def weather_years() -> list[str]:
    """A synthetic year of 8,760 hours as EPW, as TMY3 and as a plain table."""
    hours = [datetime(2021, 1, 1, tzinfo=timezone.utc) + timedelta(hours=n) for n in range(8760)]
    air = [
        (t, f"{12 - 9 * math.cos(n / 1394) - 4 * math.cos(t.hour / 3.82):.1f}")
        for n, t in enumerate(hours)
    ]
    headings = ["DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"]
    headings += ["HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", "COMMENTS 1,", "COMMENTS 2,"]
    epw = [
        "LOCATION,Synthetic,,,,0,45,8,1,250",
        *headings,
        "DATA PERIODS,1,1,Data,Friday,1/1,12/31",
    ]
    epw += [f"2021,{t.month},{t.day},{t.hour + 1},0,?,{c},5,60,101325" + ",0" * 25 for t, c in air]
    tmy = [
        '0,"SYNTHETIC",XX,-5.0,36.1,-79.9,273',
        "Date (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),RHum (%)",
    ]
    tmy += [f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{c},60" for t, c in air]
    plain = ["time,temperature_2m (°C),relative_humidity_2m (%)"]
    plain += [f"{t:%Y-%m-%dT%H:%M},{c},60" for t, c in air]
    return ["\n".join(lines) + "\n" for lines in (epw, tmy, plain)]


def write(folder: Path, seeds: Iterable[str | bytes], *sources: str) -> None:
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(dict.fromkeys(seeds)):
        contents = seed.encode() if isinstance(seed, str) else seed
        (folder / "corpus" / f"seed-{number}").write_bytes(contents)
    words = {word for word in literals(*sources) if 0 < len(word) <= 12}
    words |= {"1e308", "1e-308", "1e-320", "e300", "e-300", "99999999999999999999", "µ", "°", "−"}
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in sorted(words))
    (folder / "words").write_text("".join(f'"{word}"\n' for word in escaped))


def main(work: Path) -> None:
    spice = literals("tests/suite/circuit/*.rs", "tests/suite/solver/*.rs", "src/spice/tests.rs")
    cards = [text for text in spice if "\n" in text]
    netlists = files("netlists/*", "thermal_models/*.cir", "tests/**/*.cir")
    netlists += [f"title\nV9 a 0 1\n{text}" for text in cards]
    netlists += ["t\n.lib a.lib s\nD1 a 0 d\n\f.lib s\n.model d d(n=2)\n.endl\n"]
    netlists += ["t\nV1 a 0 PWL file=a.lib\n\f0 1\n+1m 2\n"]
    write(work / "netlist", netlists, "src/spice/**/*.rs")

    formulas = re.findall(r"(?:\{|\b[VIvi] ?=)([^}\n]+)", "\n".join(netlists))
    formulas += [text for text in spice if "(" in text and "\n" not in text]
    formulas += ["f(p,v(a,b))*i(V1)", "table(v(a),0,1,2,q)", "time>1m ? p**2 : -q"]
    write(work / "expression", formulas, "src/spice/functions.rs", "src/spice/parser.rs")

    quantities = re.findall(r'"(-?\d[^"\n]*)"', "".join(files("studies/**/*.toml")))
    write(work / "quantity", quantities + literals("src/units/tests.rs"), "src/units/*.rs")

    tables = files("data/*.csv", "thermal_models/*.csv", "tests/**/*.csv")
    tables += literals("src/input/table/tests.rs", "tests/suite/fit/*.rs")
    tables = [text for text in tables if "\n" in text]
    write(work / "table", tables, "src/input/table/*.rs")

    curves = transients() + files("tests/bad_inputs/thermal/*.txt")
    write(work / "transient", curves, "src/fit/thermal/zth/*.rs")

    books = [path.read_bytes() for path in sorted(ROOT.glob("tests/**/*.xlsx"))]
    sheets = [sheet(text) for text in files("data/*.csv")]
    write(work / "xlsx", [*books, *sheets], "src/input/table/*.rs", "src/fuzzing/workbook.rs")

    documents = files("studies/*.toml", "thermal_models/*.toml", "tests/**/*.toml")
    write(work / "toml", documents, "src/study/**/*.rs")
    for folder in ("netlists", "thermal_models", "data"):
        shutil.copytree(ROOT / folder, work / "toml" / "scratch" / folder, dirs_exist_ok=True)

    climates = files("tests/cases/tables/pvgis*", "tests/cases/tables/nsrdb*")
    write(work / "weather", weather_years() + climates, "src/study/mission/weather.rs")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
