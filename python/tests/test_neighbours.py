"""The package beside other programs. These need the repository, spicelib and Jupyter."""

import os
from pathlib import Path

import lampwear
import nbclient
import nbformat
import numpy
import pandas
import pytest
import spicelib

ROOT = Path(__file__).resolve().parents[2]


def test_the_wheel_gives_what_the_rust_program_gives(command):
    path = "studies/buck_boost_lamp.toml"
    expected = command("run", path, using=os.environ["LAMPWEAR_PROGRAM"])
    assert lampwear.run(lampwear.Study.open(path)).to_dict() == expected


def test_spicelib_opens_the_raw_file_with_no_options():
    lampwear.circuit("netlists/buck_boost_dc.cir", steady=True, out="out")
    raw, table = spicelib.RawRead("out/waveforms.raw"), pandas.read_csv("out/waveforms.csv")
    assert numpy.allclose(raw.get_trace("time").get_wave(), table["time_s"], rtol=1e-12, atol=0)
    assert numpy.allclose(raw.get_trace("v(out)").get_wave(), table["v(out)"], rtol=1e-6)


def test_a_slurm_script_starts_the_command_and_not_python(program, command):
    command("montecarlo", "studies/production_lot.toml", "--slurm", "2", "--out", "lot")
    assert program in "".join(path.read_text() for path in Path("lot").glob("*.s*"))


def test_the_notebook_runs_in_an_empty_folder():
    Path("empty").mkdir()
    notebook = nbformat.read(ROOT / "docs" / "warranty.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": "empty"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"image/png", "text/html"} <= {kind for it in outputs for kind in it.get("data", {})}


def test_the_manuals_python_runs_in_an_empty_folder(monkeypatch):
    for page in ("README.md", "docs/python.md"):
        folder = Path(page).stem
        Path(folder).mkdir()
        with monkeypatch.context() as inside:
            inside.chdir(folder)
            text = (ROOT / page).read_text(encoding="utf-8")
            names = {}
            for block in text.split("```python\n")[1:]:
                exec(block.split("```")[0], names)  # noqa: S102
            assert names["life"].l70_h == pytest.approx(22_979, rel=2e-3)
