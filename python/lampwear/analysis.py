"""Every command of lampwear, as a function.

Options are named as the command's flags, and quantities are text with a unit, as in "10000 h".
An option that is left out has the command's default. A pandas data frame may stand for a table's
file.

Written by python/generate.py from the Rust source: do not edit.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

from . import results
from ._call import File, call, many
from ._progress import Listener
from ._study import Study

__all__ = [
    "check",
    "circuit",
    "compare",
    "examples",
    "fit_drift",
    "fit_joint",
    "fit_led",
    "fit_lumen",
    "init",
    "limit",
    "lm80",
    "merge",
    "montecarlo",
    "reliability",
    "run",
    "sensitivity",
    "sweep",
    "thermal_fit",
    "thermal_fit_study",
    "thermal_reduce",
    "thermal_solve",
    "thermal_validate",
    "thermal_validate_study",
    "thermal_zth",
]


def check(
    files: Sequence[File],
    *,
    kind: Literal["study", "block", "thermal", "netlist", "library", "table", "lm80", "zth", "weather", "result"] | None = None,
    lib_path: File | Sequence[File] | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    progress: bool | Listener | None = None,
) -> results.CheckResult:
    """Finds the mistakes in files, without simulating. The error lists those of every file.

    A study is checked with its scenarios, its cases and every file that it names.

    Args:
        kind: What the files are. By default that is judged from each one's name and contents.
        lib_path: Folders to search for a netlist's libraries.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "kind": kind,
        "lib_path": many(lib_path),
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
    }
    answer = call("check", [files], options, progress)
    return results.CheckResult(answer)


def circuit(
    netlist: File,
    *,
    steady: bool | None = None,
    set: str | Sequence[str] | None = None,
    trigger: str | None = None,
    load: str | Sequence[str] | None = None,
    probe: str | Sequence[str] | None = None,
    lib_path: File | Sequence[File] | None = None,
    tolerance_scale: float | None = None,
    out: File | None = None,
    progress: bool | Listener | None = None,
) -> results.CircuitResult:
    """Simulates a SPICE netlist: its `.op` or `.tran`, or its periodic steady state, at every `.step`.

    Args:
        steady: Find the periodic steady state, in place of the netlist's `.op` or `.tran`.
        set: Changes to parameters, elements or fields, as in `Rref=0R47` or `white.rs=0.8`.
        trigger: The switch whose closing starts each cycle of a circuit with no clock.
        load: The elements that take the output power. By default they are the LEDs.
        probe: The signals to write and plot, as in `v(out,in)`. By default every node's voltage
            is written.
        lib_path: Folders to search for libraries.
        tolerance_scale: Multiplies the solver's tolerances: 0.1 is ten times tighter.
        out: A folder for `waveforms.csv` and `waveforms.raw`. Without it no waveform is kept or
            plotted.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "steady": steady,
        "set": many(set),
        "trigger": trigger,
        "load": many(load),
        "probe": many(probe),
        "lib_path": many(lib_path),
        "tolerance_scale": tolerance_scale,
        "out": out,
    }
    answer = call("circuit", [netlist], options, progress)
    return results.CircuitResult(answer)


def compare(
    study: Study,
    *,
    scenario: str | Sequence[str] | None = None,
    no_surface: bool | None = None,
    progress: bool | Listener | None = None,
) -> results.CompareResult:
    """Runs a study's scenarios side by side. Each life is the one that `run` gives.

    Args:
        scenario: The scenarios to run, in order. If there are none, all are run.
        no_surface: Solves every circuit in full, without the reduced driver model.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "scenario": many(scenario),
        "no_surface": no_surface,
    }
    answer = call("compare", [study], options, progress)
    return results.CompareResult(answer)


def examples(
    *,
    progress: bool | Listener | None = None,
) -> results.ExamplesResult:
    """Lists the built-in examples.

    Args:
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
    }
    answer = call("examples", [], options, progress)
    return results.ExamplesResult(answer)


def fit_drift(
    data: File,
    *,
    law: Literal["linear_drift", "exponential_drift", "power_drift"] | None = None,
    limit: str | Sequence[str] | None = None,
    part: str | None = None,
    parameter: str | None = None,
    node: str | None = None,
    activation_energy: str | None = None,
    test_temperature: str | None = None,
    values: Literal["absolute", "percent", "fraction", "percent-change", "fraction-change", "ppm-change", "percent-loss", "fraction-loss"] | None = None,
    hold_out: str | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    progress: bool | Listener | None = None,
) -> results.FitDriftResult:
    """Fits the drift laws to a table of aged parts, and chooses one for each value in it.

    Args:
        law: The law for the block, if not the one that fits best.
        limit: The change at which a part has failed, such as `5 %`: one for all columns, or one
            for each. A capacitor's is 20 % of its capacitance and 100 % of its ESR unless
            given.
        part: The part of the study that the block ages.
        parameter: Which of the part's values drifts, if not its main one or a capacitor's ESR.
        node: The study's thermal node that the test temperatures refer to, if not the part.
        activation_energy: An activation energy to take and not fit, such as `0.7 eV`.
        test_temperature: The temperature of the test, if the table omits it.
        values: What the readings are, if the table leaves a doubt.
        hold_out: Predicts the later readings from the earlier: those after an age such as `6000
            h`, or in a last share of the test such as `30 %`.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "law": law,
        "limit": many(limit),
        "part": part,
        "parameter": parameter,
        "node": node,
        "activation_energy": activation_energy,
        "test_temperature": test_temperature,
        "values": values,
        "hold_out": hold_out,
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
    }
    answer = call("fit_drift", [data], options, progress)
    return results.FitDriftResult(answer)


def fit_joint(
    lumen: File,
    colour: File,
    *,
    reliability: float | None = None,
    percent: float | None = None,
    colour_limit: float | None = None,
    trend: Literal["linear", "log-linear"] | None = None,
    at: str | None = None,
    test: int | None = None,
    colour_scale: float | None = None,
    activation_energy: str | None = None,
    node: str | None = None,
    test_temperature: str | None = None,
    test_current: str | None = None,
    test_units: int | None = None,
    values: Literal["percent", "fraction", "absolute", "percent-loss", "fraction-loss"] | None = None,
    hold_out: str | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    progress: bool | Listener | None = None,
) -> results.FitJointResult:
    """Fits lumen depreciation and colour shift together, by the covariance method. The two tables
    may be one file.

    Args:
        reliability: The share of units that still work at the end of life: 0.5 unless given.
        percent: The lumen maintenance under which a unit has failed, in percent: 70 unless
            given.
        colour_limit: The Δu′v′ from which a unit has failed: 0.007 unless given.
        trend: How the means and covariances move with time.
        at: An age at which to give the reliability too, such as `20000 h`.
        test: Which test of the tables to fit, from 1, if not the one with the shortest life.
        colour_scale: The Δu′v′ that 1 stands for in the colour table, such as 1e-4.
        activation_energy: How heat speeds up the colour shift, for the block, such as `0.4 eV`.
        node: The study's thermal node that the test temperature refers to, if not the junction.
        test_temperature: The case temperature of the test, if the table omits it.
        test_current: The drive current of the test, if the table omits it.
        test_units: How many units a table of means stands for.
        values: What the readings of light are, if the table leaves a doubt.
        hold_out: Predicts the later readings from the earlier: those after an age such as `6000
            h`, or in a last share of each test such as `30 %`.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "reliability": reliability,
        "percent": percent,
        "colour_limit": colour_limit,
        "trend": trend,
        "at": at,
        "test": test,
        "colour_scale": colour_scale,
        "activation_energy": activation_energy,
        "node": node,
        "test_temperature": test_temperature,
        "test_current": test_current,
        "test_units": test_units,
        "values": values,
        "hold_out": hold_out,
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
    }
    answer = call("fit_joint", [lumen, colour], options, progress)
    return results.FitJointResult(answer)


def fit_led(
    data: File,
    *,
    voltage_law: Literal["linear", "diode", "empirical"] | None = None,
    rated_flux: str | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    progress: bool | Listener | None = None,
) -> results.FitLedResult:
    """Fits forward voltage and droop to points of current, temperature, voltage and light.

    Args:
        voltage_law: The law of forward voltage for the block: the diode, unless another fits
            far better.
        rated_flux: The flux that 100 % stands for in a column of relative flux, such as `150
            lm`.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "voltage_law": voltage_law,
        "rated_flux": rated_flux,
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
    }
    answer = call("fit_led", [data], options, progress)
    return results.FitLedResult(answer)


def fit_lumen(
    data: File,
    *,
    percent: float | None = None,
    through_start: bool | None = None,
    loss: Literal["linear", "log"] | None = None,
    activation_energy: str | None = None,
    node: str | None = None,
    test_temperature: str | None = None,
    test_current: str | None = None,
    test_units: int | None = None,
    values: Literal["percent", "fraction", "absolute", "percent-loss", "fraction-loss"] | None = None,
    hold_out: str | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    progress: bool | Listener | None = None,
) -> results.FitLumenResult:
    """Fits lumen depreciation, its acceleration and its scatter to an ageing test.

    Args:
        percent: The lumen maintenance at which life ends, in percent: 70 unless given.
        through_start: Holds the exponential to 100 % at 0 h, even if the data start with a
            step.
        loss: The loss that the Wiener and gamma processes describe.
        activation_energy: An activation energy to take and not fit, such as `0.4 eV`.
        node: The study's thermal node that the test temperatures refer to, if not the junction.
        test_temperature: The case temperature of the test, if the table omits it.
        test_current: The drive current of the test, if the table omits it.
        test_units: How many units a table of means stands for.
        values: What the readings of light are, if the table leaves a doubt.
        hold_out: Predicts the later readings from the earlier: those after an age such as `6000
            h`, or in a last share of each test such as `30 %`.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "percent": percent,
        "through_start": through_start,
        "loss": loss,
        "activation_energy": activation_energy,
        "node": node,
        "test_temperature": test_temperature,
        "test_current": test_current,
        "test_units": test_units,
        "values": values,
        "hold_out": hold_out,
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
    }
    answer = call("fit_lumen", [data], options, progress)
    return results.FitLumenResult(answer)


def init(
    folder: File,
    *,
    example: str | None = None,
    from_: File | None = None,
    lib_path: File | Sequence[File] | None = None,
    current: str | None = None,
    voltage: str | None = None,
    progress: bool | Listener | None = None,
) -> results.InitResult:
    """Copies an example into `folder`, or drafts a study there. No file is ever overwritten.

    Args:
        example: The example to copy with the files that it needs, or `all`.
        from_: The SPICE netlist for which to draft a study and a thermal model.
        lib_path: Folders to search for that netlist's libraries.
        current: The output current of a bought-in driver, for which to draft a study with no
            netlist.
        voltage: The voltage of the LEDs on that driver; 36 V if left out.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "example": example,
        "from": from_,
        "lib_path": many(lib_path),
        "current": current,
        "voltage": voltage,
    }
    answer = call("init", [folder], options, progress)
    return results.InitResult(answer)


def limit(
    study: Study,
    *,
    vary: str | None = None,
    life: str | None = None,
    l70: str | None = None,
    b10: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    scenario: str | None = None,
    threads: int | None = None,
    no_surface: bool | None = None,
    progress: bool | Listener | None = None,
) -> results.LimitResult:
    """Finds the value of one key, nearest to the study's own, that just meets a target.

    Args:
        vary: The key to solve for, or `KEY=FROM..TO` to say where to look.
        life: The shortest life of the nominal lamp, such as `25000 h`.
        l70: Its shortest L70.
        b10: The shortest life of 90 % of a lot, under every cause of failure.
        samples: The lamps in each lot, for a target on B10 or B50. The default is 2,000.
        seed: Picks the lamps: the same seed gives the same ones. The default is 1.
        scenario: What ages: `led`, `driver`, `both`, `uncoupled`, or one of the study's own
            scenarios. By default, the one that the study is under.
        threads: How many threads to use. By default, one for each core.
        no_surface: Solves every circuit in full, with no reduced model of the driver.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "vary": vary,
        "life": life,
        "l70": l70,
        "b10": b10,
        "samples": samples,
        "seed": seed,
        "scenario": scenario,
        "threads": threads,
        "no_surface": no_surface,
    }
    answer = call("limit", [study], options, progress)
    return results.LimitResult(answer)


def lm80(
    data: File,
    *,
    percent: float | None = None,
    edition: int | None = None,
    temperature: str | None = None,
    current: str | None = None,
    package_power: str | None = None,
    node: str | None = None,
    test_temperature: str | None = None,
    test_current: str | None = None,
    test_units: int | None = None,
    values: Literal["percent", "fraction", "absolute", "percent-loss", "fraction-loss"] | None = None,
    hold_out: str | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    progress: bool | Listener | None = None,
) -> results.Lm80Result:
    """Projects an LM-80 report by the TM-21 method.

    Args:
        percent: The lumen maintenance at which life ends, in percent: 70 unless given.
        edition: The edition of TM-21: 2021, the default, or 2011.
        temperature: The case temperature in the luminaire, such as `95 degC`.
        current: The current of one LED in the luminaire, such as `850 mA`.
        package_power: The LED's rated power. Up to 0.6 W, tested currents may be only 1.5:1
            apart, not 2:1.
        node: The study's thermal node that is the LEDs' case: `board` unless given.
        test_temperature: The case temperature of the test, if the table omits it.
        test_current: The drive current of the test, if the table omits it.
        test_units: How many units a table of means stands for.
        values: What the readings of light are, if the table leaves a doubt.
        hold_out: Predicts the later readings from the earlier: those after an age such as `6000
            h`, or in a last share of each test such as `30 %`.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "percent": percent,
        "edition": edition,
        "temperature": temperature,
        "current": current,
        "package_power": package_power,
        "node": node,
        "test_temperature": test_temperature,
        "test_current": test_current,
        "test_units": test_units,
        "values": values,
        "hold_out": hold_out,
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
    }
    answer = call("lm80", [data], options, progress)
    return results.Lm80Result(answer)


def merge(
    folders: Sequence[File],
    *,
    at: str | None = None,
    progress: bool | Listener | None = None,
) -> results.LotResult:
    """Joins the shards of a lot, from the `out` folder of each.

    Args:
        at: The age at which survival is reported. By default, that of the first shard.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "at": at,
    }
    answer = call("merge", [folders], options, progress)
    return results.LotResult(answer)


def montecarlo(
    study: Study,
    *,
    scenario: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    at: str | None = None,
    shard: str | None = None,
    out: File | None = None,
    restart: bool | None = None,
    threads: int | None = None,
    no_surface: bool | None = None,
    progress: bool | Listener | None = None,
) -> results.LotResult:
    """Samples a production lot: each lamp draws its tolerances, its decay and its sudden failures.

    A lamp depends only on the seed and its number, so threads and shards change no bit. If the
    analysis is cancelled, the lamps that it has finished stay in `out`.

    Args:
        scenario: What ages: `led`, `driver`, `both`, `uncoupled`, or one of the study's own
            scenarios. By default, the one that the study is under.
        samples: How many lamps the lot has, over all its shards. The default is 1,000.
        seed: Picks the lamps: the same seed gives the same ones. The default is 1.
        at: The age at which survival is reported, such as `25000 h`. On a mission, `5 years` is
            by the calendar. By default, the study's `reliability.at`.
        shard: Solves only one part of the lot, such as `2/8`. `merge` joins the parts.
        out: A folder in which each lamp is saved as it finishes. The same call then resumes
            from there.
        restart: Discards the lamps that an earlier run left in `out`.
        threads: How many threads to use. By default, one for each core.
        no_surface: Solves every circuit in full, with no reduced model of the driver.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "scenario": scenario,
        "samples": samples,
        "seed": seed,
        "at": at,
        "shard": shard,
        "out": out,
        "restart": restart,
        "threads": threads,
        "no_surface": no_surface,
    }
    answer = call("montecarlo", [study], options, progress)
    return results.LotResult(answer)


def reliability(
    study: Study,
    *,
    at: str | None = None,
    case: str | Sequence[str] | None = None,
    sensitivity: bool | None = None,
    step: str | None = None,
    swap: File | None = None,
    swap_set: str | Sequence[str] | None = None,
    inputs: str | Sequence[str] | None = None,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    no_surface: bool | None = None,
    progress: bool | Listener | None = None,
) -> results.ReliabilityResult:
    """The share of lamps that still work at each age, with its confidence band.

    Tolerances, the spread of decay, sudden failures and the mission all count. The scatter between
    lamps gives the curve, and the uncertainty of the study's values gives the band around it.

    Args:
        at: The age at which survival is reported, such as `20000 h`. On a mission, `5 years` is
            by the calendar. By default, the study's `reliability.at`.
        case: The cases to compute. By default, all.
        sensitivity: Lowers and raises each input of the first case in turn, and ranks them.
        step: How far that moves an input. A temperature moves by 10 K. The default is `20%`.
        swap: Another study, whose numbers are put into the first case in turn.
        swap_set: Overrides of that study, each as `KEY=VALUE`.
        inputs: Keys to vary in place of each input. Those joined by commas vary together.
        samples: The lamps drawn from the tolerances. By default 1,024, or fewer if each costs
            much.
        seed: Picks the lamps: the same seed gives the same ones. The default is 1.
        threads: How many threads to use. By default, one for each core.
        no_surface: Solves every circuit in full, with no reduced model of the driver.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "at": at,
        "case": many(case),
        "sensitivity": sensitivity,
        "step": step,
        "swap": swap,
        "swap_set": many(swap_set),
        "inputs": many(inputs),
        "samples": samples,
        "seed": seed,
        "threads": threads,
        "no_surface": no_surface,
    }
    answer = call("reliability", [study], options, progress)
    return results.ReliabilityResult(answer)


def run(
    study: Study,
    *,
    scenario: str | None = None,
    no_surface: bool | None = None,
    verify: bool | None = None,
    progress: bool | Listener | None = None,
) -> results.RunResult:
    """Ages a lamp to the end of its life.

    Args:
        scenario: What ages: `led`, `driver`, `both`, `uncoupled`, or one of the study's own
            scenarios. `None` keeps the scenario that the study is under, which is `both` when
            it is opened.
        no_surface: Solves every circuit in full, without the reduced driver model.
        verify: Repeats the life by other means, and fails a check if the two differ by more
            than 0.5 %.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "scenario": scenario,
        "no_surface": no_surface,
        "verify": verify,
    }
    answer = call("run", [study], options, progress)
    return results.RunResult(answer)


def sensitivity(
    study: Study,
    *,
    step: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    scenario: str | None = None,
    threads: int | None = None,
    no_surface: bool | None = None,
    progress: bool | Listener | None = None,
) -> results.SensitivityResult:
    """Moves each number of a study on its own, and ranks them by their effect on the life.

    Args:
        step: How far each input moves either way. A temperature moves 1 K for each percent. The
            default is `5%`.
        samples: Lamps for each tolerance, for the shares of variance; 0 leaves those out. The
            default is 1,000.
        seed: Picks the lamps: the same seed gives the same ones. The default is 1.
        scenario: What ages: `led`, `driver`, `both`, `uncoupled`, or one of the study's own
            scenarios. By default, the one that the study is under.
        threads: How many threads to use. By default, one for each core.
        no_surface: Solves every circuit in full, with no reduced model of the driver.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "step": step,
        "samples": samples,
        "seed": seed,
        "scenario": scenario,
        "threads": threads,
        "no_surface": no_surface,
    }
    answer = call("sensitivity", [study], options, progress)
    return results.SensitivityResult(answer)


def sweep(
    study: Study,
    *,
    vary: str | Sequence[str] | None = None,
    scenario: str | None = None,
    threads: int | None = None,
    no_surface: bool | None = None,
    progress: bool | Listener | None = None,
) -> results.SweepResult:
    """Ages the nominal lamp at every combination of some values.

    Args:
        vary: Each key and its values: `KEY=FROM..TO:COUNT`, with `:log` for equal ratios, or
            `KEY=A,B,C`.
        scenario: What ages: `led`, `driver`, `both`, `uncoupled`, or one of the study's own
            scenarios. By default, the one that the study is under.
        threads: How many threads to use. By default, one for each core.
        no_surface: Solves every circuit in full, with no reduced model of the driver.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "vary": many(vary),
        "scenario": scenario,
        "threads": threads,
        "no_surface": no_surface,
    }
    answer = call("sweep", [study], options, progress)
    return results.SweepResult(answer)


def thermal_fit(
    model: File,
    data: File,
    *,
    set: str | Sequence[str] | None = None,
    ambient: str | None = None,
    heat: str | Sequence[str] | None = None,
    sensor: str | Sequence[str] | None = None,
    heater: str | Sequence[str] | None = None,
    tolerance: str | None = None,
    uncertainty: str | None = None,
    start: Literal["ambient", "steady"] | None = None,
    step_at: str | None = None,
    steady: bool | None = None,
    output_tolerance: str | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    fit: str | Sequence[str] | None = None,
    check: File | None = None,
    export: File | Sequence[File] | None = None,
    progress: bool | Listener | None = None,
) -> results.ThermalFitResult:
    """Fits the values of a thermal model or a study to a table of steady points or a time log.

    Args:
        set: Overrides of a TOML file's values, each such as `links.sink-ambient.resistance=8
            K/W`.
        ambient: The ambient temperature, such as `40 degC`.
        heat: Replaces the heat at nodes or regions, each such as `junction=4 W`.
        sensor: The columns that hold nodes' temperatures, each such as `board=CH1`.
        heater: The columns that hold nodes' heat, each such as `junction=Power` or
            `heater=Duty*0.03 W`.
        tolerance: The error allowed to the model, if not the model's own or else 2 K.
        uncertainty: The uncertainty of sensors that state none, if not the model's own or else
            0 K.
        start: The state at a log's first row. It is judged from the readings unless given.
        step_at: When the heat was switched, such as `120 s`, `-20 s` or `11:52:00`. It is
            judged from the readings unless given.
        steady: Takes each row as a steady state, although it has a time.
        output_tolerance: With a study: the relative error allowed to its input power and light,
            if not 3 % of the power, 5 % of the flux and 2 % of the lumen maintenance.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        fit: The links, nodes, keys or SPICE elements to fit. Without any, every resistance is
            fitted, and for a log every capacity; in a study, also what its measured power and
            flux show.
        check: Another table on which to validate the result, in place of rows held out.
        export: Files to write the calibrated model or study to, in the form that it was read
            in.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "set": many(set),
        "ambient": ambient,
        "heat": many(heat),
        "sensor": many(sensor),
        "heater": many(heater),
        "tolerance": tolerance,
        "uncertainty": uncertainty,
        "start": start,
        "step_at": step_at,
        "steady": steady,
        "output_tolerance": output_tolerance,
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
        "fit": many(fit),
        "check": check,
        "export": many(export),
    }
    answer = call("thermal_fit", [model, data], options, progress)
    return results.ThermalFitResult(answer)


def thermal_fit_study(
    study: Study,
    data: File,
    *,
    set: str | Sequence[str] | None = None,
    ambient: str | None = None,
    heat: str | Sequence[str] | None = None,
    sensor: str | Sequence[str] | None = None,
    heater: str | Sequence[str] | None = None,
    tolerance: str | None = None,
    uncertainty: str | None = None,
    start: Literal["ambient", "steady"] | None = None,
    step_at: str | None = None,
    steady: bool | None = None,
    output_tolerance: str | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    fit: str | Sequence[str] | None = None,
    check: File | None = None,
    export: File | Sequence[File] | None = None,
    progress: bool | Listener | None = None,
) -> results.ThermalFitResult:
    """As `thermal_fit`, for a study that is open already. The heat comes from its coupled lamp.

    Args:
        set: Overrides of a TOML file's values, each such as `links.sink-ambient.resistance=8
            K/W`.
        ambient: The ambient temperature, such as `40 degC`.
        heat: Replaces the heat at nodes or regions, each such as `junction=4 W`.
        sensor: The columns that hold nodes' temperatures, each such as `board=CH1`.
        heater: The columns that hold nodes' heat, each such as `junction=Power` or
            `heater=Duty*0.03 W`.
        tolerance: The error allowed to the model, if not the model's own or else 2 K.
        uncertainty: The uncertainty of sensors that state none, if not the model's own or else
            0 K.
        start: The state at a log's first row. It is judged from the readings unless given.
        step_at: When the heat was switched, such as `120 s`, `-20 s` or `11:52:00`. It is
            judged from the readings unless given.
        steady: Takes each row as a steady state, although it has a time.
        output_tolerance: With a study: the relative error allowed to its input power and light,
            if not 3 % of the power, 5 % of the flux and 2 % of the lumen maintenance.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        fit: The links, nodes, keys or SPICE elements to fit. Without any, every resistance is
            fitted, and for a log every capacity; in a study, also what its measured power and
            flux show.
        check: Another table on which to validate the result, in place of rows held out.
        export: Files to write the calibrated model or study to, in the form that it was read
            in.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "set": many(set),
        "ambient": ambient,
        "heat": many(heat),
        "sensor": many(sensor),
        "heater": many(heater),
        "tolerance": tolerance,
        "uncertainty": uncertainty,
        "start": start,
        "step_at": step_at,
        "steady": steady,
        "output_tolerance": output_tolerance,
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
        "fit": many(fit),
        "check": check,
        "export": many(export),
    }
    answer = call("thermal_fit_study", [study, data], options, progress)
    return results.ThermalFitResult(answer)


def thermal_reduce(
    model: File,
    *,
    set: str | Sequence[str] | None = None,
    ambient: str | None = None,
    heat: str | Sequence[str] | None = None,
    keep: str | Sequence[str] | None = None,
    tolerance: str | None = None,
    export: File | Sequence[File] | None = None,
    progress: bool | Listener | None = None,
) -> results.ThermalReduceResult:
    """Turns a meshed or large thermal model into a small network.

    Args:
        set: Overrides of a TOML file's values, each such as `links.sink-ambient.resistance=8
            K/W`.
        ambient: The ambient temperature, such as `40 degC`.
        heat: Replaces the heat at nodes or regions, each such as `junction=4 W`.
        keep: The places to keep besides the heat sources. `driver.max` keeps a hottest point.
        tolerance: The error allowed, as a share of the temperature rise: `2 %` unless given.
        export: Files to write the small network to: as TOML if the name ends in `.toml`, else
            as SPICE.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "set": many(set),
        "ambient": ambient,
        "heat": many(heat),
        "keep": many(keep),
        "tolerance": tolerance,
        "export": many(export),
    }
    answer = call("thermal_reduce", [model], options, progress)
    return results.ThermalReduceResult(answer)


def thermal_solve(
    model: File,
    *,
    set: str | Sequence[str] | None = None,
    ambient: str | None = None,
    heat: str | Sequence[str] | None = None,
    duration: str | None = None,
    start: Literal["ambient", "steady"] | None = None,
    at: str | Sequence[str] | None = None,
    watch: str | Sequence[str] | None = None,
    steady: bool | None = None,
    progress: bool | Listener | None = None,
) -> results.ThermalSolveResult:
    """Finds the temperatures of a TOML model or a SPICE network, in the steady state or over time.

    Args:
        set: Overrides of a TOML file's values, each such as `links.sink-ambient.resistance=8
            K/W`.
        ambient: The ambient temperature, such as `40 degC`.
        heat: Replaces the heat at nodes or regions, each such as `junction=4 W`.
        duration: Follows the temperatures for this long, such as `10 min`.
        start: Where the transient starts. `Steady` is under the model's own heat, before
            `heat`.
        at: Further times at which to record the transient.
        watch: The only nodes or regions to record over time.
        steady: Gives the steady state, although the model asks for a transient.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "set": many(set),
        "ambient": ambient,
        "heat": many(heat),
        "duration": duration,
        "start": start,
        "at": many(at),
        "watch": many(watch),
        "steady": steady,
    }
    answer = call("thermal_solve", [model], options, progress)
    return results.ThermalSolveResult(answer)


def thermal_validate(
    model: File,
    data: File,
    *,
    set: str | Sequence[str] | None = None,
    ambient: str | None = None,
    heat: str | Sequence[str] | None = None,
    sensor: str | Sequence[str] | None = None,
    heater: str | Sequence[str] | None = None,
    tolerance: str | None = None,
    uncertainty: str | None = None,
    start: Literal["ambient", "steady"] | None = None,
    steady: bool | None = None,
    output_tolerance: str | None = None,
    step_at: str | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    progress: bool | Listener | None = None,
) -> results.ThermalValidateResult:
    """Compares a thermal model or a study with a table of steady points or a time log.

    Args:
        set: Overrides of a TOML file's values, each such as `links.sink-ambient.resistance=8
            K/W`.
        ambient: The ambient temperature, such as `40 degC`.
        heat: Replaces the heat at nodes or regions, each such as `junction=4 W`.
        sensor: The columns that hold nodes' temperatures, each such as `board=CH1`.
        heater: The columns that hold nodes' heat, each such as `junction=Power` or
            `heater=Duty*0.03 W`.
        tolerance: The error allowed to the model, if not the model's own or else 2 K.
        uncertainty: The uncertainty of sensors that state none, if not the model's own or else
            0 K.
        start: The state at a log's first row. It is judged from the readings unless given.
        steady: Takes each row as a steady state, although it has a time.
        output_tolerance: With a study: the relative error allowed to its input power and light,
            if not 3 % of the power, 5 % of the flux and 2 % of the lumen maintenance.
        step_at: When the heat was switched, such as `120 s`, `-20 s` or `11:52:00`. It is
            judged from the readings unless given.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "set": many(set),
        "ambient": ambient,
        "heat": many(heat),
        "sensor": many(sensor),
        "heater": many(heater),
        "tolerance": tolerance,
        "uncertainty": uncertainty,
        "start": start,
        "steady": steady,
        "output_tolerance": output_tolerance,
        "step_at": step_at,
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
    }
    answer = call("thermal_validate", [model, data], options, progress)
    return results.ThermalValidateResult(answer)


def thermal_validate_study(
    study: Study,
    data: File,
    *,
    set: str | Sequence[str] | None = None,
    ambient: str | None = None,
    heat: str | Sequence[str] | None = None,
    sensor: str | Sequence[str] | None = None,
    heater: str | Sequence[str] | None = None,
    tolerance: str | None = None,
    uncertainty: str | None = None,
    start: Literal["ambient", "steady"] | None = None,
    steady: bool | None = None,
    output_tolerance: str | None = None,
    step_at: str | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    progress: bool | Listener | None = None,
) -> results.ThermalValidateResult:
    """As `thermal_validate`, for a study that is open already. The heat comes from its coupled lamp.

    Args:
        set: Overrides of a TOML file's values, each such as `links.sink-ambient.resistance=8
            K/W`.
        ambient: The ambient temperature, such as `40 degC`.
        heat: Replaces the heat at nodes or regions, each such as `junction=4 W`.
        sensor: The columns that hold nodes' temperatures, each such as `board=CH1`.
        heater: The columns that hold nodes' heat, each such as `junction=Power` or
            `heater=Duty*0.03 W`.
        tolerance: The error allowed to the model, if not the model's own or else 2 K.
        uncertainty: The uncertainty of sensors that state none, if not the model's own or else
            0 K.
        start: The state at a log's first row. It is judged from the readings unless given.
        steady: Takes each row as a steady state, although it has a time.
        output_tolerance: With a study: the relative error allowed to its input power and light,
            if not 3 % of the power, 5 % of the flux and 2 % of the lumen maintenance.
        step_at: When the heat was switched, such as `120 s`, `-20 s` or `11:52:00`. It is
            judged from the readings unless given.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "set": many(set),
        "ambient": ambient,
        "heat": many(heat),
        "sensor": many(sensor),
        "heater": many(heater),
        "tolerance": tolerance,
        "uncertainty": uncertainty,
        "start": start,
        "steady": steady,
        "output_tolerance": output_tolerance,
        "step_at": step_at,
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
    }
    answer = call("thermal_validate_study", [study, data], options, progress)
    return results.ThermalValidateResult(answer)


def thermal_zth(
    file: File,
    *,
    second: File | None = None,
    power: str | Sequence[str] | None = None,
    optical_power: str | None = None,
    sensitivity: str | None = None,
    window: str | None = None,
    step_at: str | None = None,
    terms: int | None = None,
    total: str | None = None,
    form: Literal["foster", "cauer"] | None = None,
    export: File | Sequence[File] | None = None,
    column: Mapping[str, str] | None = None,
    unit: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    header_row: int | None = None,
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    progress: bool | Listener | None = None,
) -> results.ThermalZthResult:
    """Turns a heating or cooling curve, or a datasheet's table, into Foster and Cauer models.

    Args:
        second: The same part on another interface, for its junction-to-case resistance.
        power: The electrical power step, if not the file's; and the second file's, if that
            differs.
        optical_power: The light that the LED gave off, which did not heat it.
        sensitivity: The change of the voltage with temperature, such as `-2 mV/K`, if not the
            file's.
        window: Where to fit √t and extend it back to time zero, such as `0.5 ms..1 ms`.
        step_at: When the heat was switched, such as `120 s`, `-20 s` or `11:52:00`. It is
            judged from the readings unless given.
        terms: The number of Foster terms, if not the fewest that reach the noise.
        total: The resistance that a Foster table should sum to.
        form: What a table of resistances and capacities is.
        export: Files to write the model to: as TOML if the name ends in `.toml`, else as SPICE
            subcircuits.
        column: The column of each role, such as `time`.
        unit: The unit of each column, such as `degF`.
        ignore: The columns to leave out.
        header_row: The line that holds the column names; 0 if there is none.
        separator: What separates the cells.
        decimal: The decimal mark, for numbers such as 1,234.
        date_order: The order within dates such as 01/02/03.
        sheet: The sheets of a workbook. Several are joined, and need the same columns.
        encoding: The encoding of a text file, such as `gbk`, `big5`, `shift-jis` or `cp949`.
        progress: Whether to show progress, or a function that takes it.
    """
    options: dict[str, object] = {
        "second": second,
        "power": many(power),
        "optical_power": optical_power,
        "sensitivity": sensitivity,
        "window": window,
        "step_at": step_at,
        "terms": terms,
        "total": total,
        "form": form,
        "export": many(export),
        "table.column": column,
        "table.unit": unit,
        "table.ignore": many(ignore),
        "table.header_row": header_row,
        "table.separator": separator,
        "table.decimal": decimal,
        "table.date_order": date_order,
        "table.sheet": many(sheet),
        "table.encoding": encoding,
    }
    answer = call("thermal_zth", [file], options, progress)
    return results.ThermalZthResult(answer)
