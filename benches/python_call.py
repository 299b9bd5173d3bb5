"""Times what a call from Python adds to the Rust function. Needs the installed package."""

import statistics
import sys
import time
from pathlib import Path

import lampwear

CALLS = 300
MOST_ADDED_S = 1e-3


def main() -> int:
    study = lampwear.Study.open(Path(__file__).parent.parent / "studies" / "sun2017_bulb.toml")
    added, inside = [], []
    for _ in range(CALLS):
        started = time.perf_counter()
        life = study.run(progress=False)
        assert life.l70_h
        inside.append(life.answer._native.seconds)
        added.append(time.perf_counter() - started - inside[-1])
    rust, python = statistics.median(inside), statistics.median(added)
    print(f"Rust takes {1e3 * rust:.2f} ms, and Python adds {1e3 * python:.2f} ms to read its L70")
    return 1 if python > MOST_ADDED_S else 0


if __name__ == "__main__":
    sys.exit(main())
