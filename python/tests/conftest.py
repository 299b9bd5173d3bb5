"""These tests are of an installed package. Each runs in a folder that holds only the examples."""

import json
import shutil
import subprocess
import sysconfig

import lampwear
import pytest


@pytest.fixture(autouse=True)
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lampwear.init(".", example="all")


@pytest.fixture(scope="session")
def program():
    """The command that the package installed."""
    found = shutil.which("lampwear", path=sysconfig.get_path("scripts"))
    assert found
    return found


@pytest.fixture
def command(program):
    def run(*arguments, using=program):
        done = subprocess.run([using, *arguments, "--json"], capture_output=True, check=False)
        assert done.returncode in (0, 1), done.stderr.decode()
        return json.loads(done.stdout)

    return run
