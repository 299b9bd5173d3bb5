import _thread
import dataclasses
import math
import pickle
import shlex
import signal
import subprocess
import threading
import time
from pathlib import Path

import lampwear
import numpy
import pandas
import pytest
from lampwear import Study, analysis

pytestmark = pytest.mark.filterwarnings("ignore::lampwear.LampwearWarning")

BULB = "studies/sun2017_bulb.toml"
LAMP = "studies/buck_boost_lamp.toml"
LOT = "studies/production_lot.toml"
LM80 = "data/synthetic_lm80.csv"
MODEL = "thermal_models/bulb.toml"
JOINT = ["data/white_led_lumen.csv", "data/white_led_colour_shift.csv"]
SINK = {"fit": ["sink-ambient"]}


def write_inputs():
    rows = "2,50,47\n3,59,55\n4,69,63\n5,79,71\n"
    Path("log.csv").write_text("P junction (W),board (degC),sink (degC)\n" + rows)
    Path("istmt.csv").write_text("ambient (degC),board (degC),driver (degC)\n23,62,45\n40,79,61\n")
    times = [1e-5 * 1.2**step for step in range(85)]
    rows = "".join(f"{t},{9 - 3 * math.exp(-t / 0.05) - 6 * math.exp(-t / 2)}\n" for t in times)
    Path("heating.csv").write_text("time (s),Zth (K/W)\n" + rows)
    rows = "".join(
        f"{unit},{hours},{celsius},{100 + (1 + unit / 50) * celsius / 100 * (hours / 1e3) ** 0.4}\n"
        for celsius, first in [(85, 0), (125, 3)]
        for unit in range(first, first + 3)
        for hours in (0, 500, 1000, 2000, 4000)
    )
    Path("drift.csv").write_text("unit,time (h),temperature (degC),resistance (ohm)\n" + rows)


# Each analysis: its inputs, its options, and the flags that say the same. Studies are opened first.
CALLS = {
    "check": ([[BULB]], {}, ""),
    "circuit": (
        ["netlists/qr_buck.cir"],
        {"steady": True, "set": "Rref=1.2"},
        "--steady --set Rref=1.2",
    ),
    "compare": ([BULB], {"scenario": "led"}, "--scenario led"),
    "examples": ([], {}, ""),
    "fit_drift": (["drift.csv"], {}, ""),
    "fit_joint": (JOINT, {}, ""),
    "fit_led": (["data/synthetic_led.csv"], {}, ""),
    "fit_lumen": ([LM80], {}, ""),
    "limit": (
        [BULB],
        {"vary": "ambient.temperature", "life": "25000 h"},
        "--vary ambient.temperature --life 25000h",
    ),
    "lm80": (
        [LM80],
        {"temperature": "95 degC", "current": "500 mA", "separator": "comma"},
        "--temperature 95degC --current 500mA --separator comma",
    ),
    "merge": ([["shard1", "shard2"]], {}, ""),
    "montecarlo": ([LOT], {"samples": 30, "seed": 7}, "--samples 30 --seed 7"),
    "reliability": (["studies/sun2018_driver.toml"], {}, ""),
    "run": ([BULB], {"verify": True}, "--verify"),
    "sensitivity": ([BULB], {}, ""),
    "sweep": (
        [BULB],
        {"vary": "ambient.temperature=10..40degC:3"},
        "--vary ambient.temperature=10..40degC:3",
    ),
    "thermal_fit": ([MODEL, "log.csv"], SINK, "--fit sink-ambient"),
    "thermal_fit_study": ([LAMP, "istmt.csv"], SINK, "--fit sink-ambient"),
    "thermal_reduce": (["thermal_models/a60_bulb.toml"], {}, ""),
    "thermal_solve": ([MODEL], {}, ""),
    "thermal_validate": ([MODEL, "log.csv"], {}, ""),
    "thermal_validate_study": ([LAMP, "istmt.csv"], {}, ""),
    "thermal_zth": (["heating.csv"], {}, ""),
}


def test_every_analysis_is_compared_with_its_command():
    assert sorted([*CALLS, "init"]) == analysis.__all__


def assert_typed(record):
    """Every key of the JSON is an attribute that the stubs declare, and converts."""
    declared = {name.removesuffix("_") for name in record._fields} | {"warnings"}
    assert set(record.to_dict()) <= declared or record._has_own_keys, type(record)
    for name in record._fields:
        value = getattr(record, name)
        if isinstance(value, lampwear.Rows) and value:
            assert len(value.to_pandas()) == len(value)
            value = value[0]
        if isinstance(value, lampwear.Record):
            assert_typed(value)


@pytest.mark.parametrize("name", CALLS)
def test_a_result_equals_the_commands_json(name, command):
    inputs, options, flags = CALLS[name]
    write_inputs()
    for shard in (1, 2) if name == "merge" else ():
        analysis.montecarlo(Study.open(LOT), samples=20, shard=f"{shard}/2", out=f"shard{shard}")
    opened = [Study.open(each) if str(each).startswith("studies/") else each for each in inputs]
    answer = getattr(analysis, name)(*opened, **options)
    words = name.removesuffix("_study").replace("examples", "init").split("_")
    files = inputs[0] if name in ("check", "merge") else inputs
    assert answer.to_dict() == command(*words, *files, *shlex.split(flags))
    assert_typed(answer)
    assert answer.summary.split()[0] in answer.to_text()
    assert "srcdoc=" in answer._repr_html_()


def test_the_reference_lamp_runs_to_the_commands_l70(command):
    life = Study.open(LAMP).run()
    assert life.l70_h == command("run", LAMP)["scenarios"][0]["l70_h"]
    # What the same loop gives with ngspice.
    assert life.l70_h == pytest.approx(22_979, rel=2e-3)
    left = numpy.interp(life.l70_h, life.steps.time_h, life.steps.lumen_maintenance)
    assert left == pytest.approx(0.7, abs=1e-4)
    assert life.steps.to_pandas()["flux_lm"].tolist() == [step.flux_lm for step in life.steps]


def test_a_data_frame_gives_what_its_file_gives():
    frame = pandas.read_csv(LM80, comment="#", float_precision="round_trip")
    lives = analysis.lm80(frame).conditions.lp_h
    assert lives.tolist() == analysis.lm80(LM80).conditions.lp_h.tolist()


def test_a_data_frame_can_be_a_table_of_a_study():
    table = pandas.DataFrame({"time (h)": [0, 12, 24], "temperature (degC)": [45.0, 45.0, 45.0]})
    study = Study.open(BULB).with_("ambient.temperature", "45 degC")
    on_mission = study.with_("mission.table", table).run()
    assert on_mission.mission is not None
    assert on_mission.l70_h == pytest.approx(study.run().l70_h, rel=2e-3)


def test_an_error_has_its_file_line_and_code():
    Path("bad.toml").write_text("format = 1\n[ambient]\ntemperature = 25\n")
    with pytest.raises(lampwear.InputError) as raised:
        Study.open("bad.toml")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.path, error.line, error.code) == ("bad.toml", 3, "invalid_input")
    assert "bad.toml:3" in str(error)
    assert error.diagnostics[0].remedy == error.remedy


def test_no_solution_is_an_error_of_its_own():
    Path("none.cir").write_text("title\nB1 a 0 V=1+v(a)*v(a)\nR1 a 0 1\n.op\n")
    with pytest.raises(lampwear.NoSolutionError):
        analysis.circuit("none.cir")


def test_a_remedy_names_the_keyword_and_not_the_flag():
    Path("bare.cir").write_text("title\nV1 a 0 1\nR1 a 0 1\n")
    with pytest.raises(lampwear.InputError) as raised:
        analysis.circuit("bare.cir")
    assert raised.value.remedy.endswith("or use steady")
    assert "--steady" not in str(raised.value)


def test_warnings_are_pythons_and_point_at_the_caller():
    drafted = analysis.init(".", from_="netlists/buck_boost_dc.cir")
    with pytest.warns(lampwear.LampwearWarning, match="placeholders") as caught:
        life = Study.open(drafted.files[0]).run()
    assert (caught[0].message.code, caught[0].filename) == ("placeholders", __file__)
    assert dataclasses.asdict(life.warnings[0]) == life.answer.to_dict()["warnings"][0]


def test_a_saved_report_has_its_title_block_as_text():
    analysis.run(Study.open(BULB)).save("out", author="<b>Lab</b>", revision="C")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "Revision C" in page and "<b>Lab" not in page


def test_long_work_frees_other_threads_shows_progress_and_stops_on_ctrl_c():
    counts, working = [], threading.Event()

    def note(label, done, total):
        counts.append((done, total))
        if done and total == 1_000_000:
            working.set()

    def interrupt():
        # This thread runs only if the analysis has released the interpreter.
        working.wait()
        time.sleep(0.2)
        _thread.interrupt_main()

    # A job in the background starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        analysis.montecarlo(Study.open(LOT), samples=1_000_000, no_surface=True, progress=note)
    assert 0 < counts[-1][0] < counts[-1][1]


def test_the_command_passes_on_its_exit_code(program):
    done = subprocess.run([program, "run", "missing.toml"], capture_output=True, check=False)
    assert done.returncode == 2 and b"missing.toml" in done.stderr
