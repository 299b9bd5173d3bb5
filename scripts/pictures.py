"""Makes the manual's pictures again: python scripts/pictures.py [PROGRAM].

Needs the built program, schemdraw and Chromium.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import schemdraw
from schemdraw import elements as e
from schemdraw import flow

ROOT = Path(__file__).resolve().parent.parent
PICTURES = ROOT / "docs" / "pictures"
ACCENT = "#0072b2"


def drawing(name: str) -> schemdraw.Drawing:
    made = schemdraw.Drawing(canvas="svg", file=str(PICTURES / name), show=False, transparent=False)
    made.config(fontsize=12, font="sans-serif", bgcolor="white", lw=1.4, margin=0.5)
    return made


def schematic() -> None:
    """The power stage of netlists/buck_boost_dc.cir, without its snubber."""
    with drawing("schematic.svg"):
        e.Ground().at((0, 0))
        e.SourceV().endpoints((0, 0), (0, 9)).label("Vin\n24 V")
        e.Line().endpoints((0, 9), (11, 9))
        e.Inductor2().endpoints((4, 9), (4, 5)).label("L1\n330 µH").idot().dot()
        e.Switch().endpoints((4, 5), (4, 2.4)).label("S1").dot()
        e.Resistor().endpoints((4, 2.4), (4, 0)).label("Rref\n0.39 Ω")
        e.Ground().at((4, 0))
        e.Diode().endpoints((4, 5), (7.5, 5)).label("D1").dot()
        e.Capacitor(polar=True).endpoints((7.5, 5), (7.5, 7)).label("Cout\n47 µF", loc="bottom")
        e.Resistor().endpoints((7.5, 7), (7.5, 9)).label("Resr\n0.12 Ω", loc="bottom").dot()
        e.Line().endpoints((7.5, 5), (11, 5))
        e.LED().endpoints((11, 5), (11, 9)).label("DL1 to DL6\nin series", loc="bottom", ofst=0.4)
        e.Arrow().endpoints((4, 2.4), (7, 2.4)).color(ACCENT)
        e.Arrow().endpoints((7, 3.6), (4.6, 3.6)).color(ACCENT)
        control = flow.Box(w=4.4, h=2).right().at((7, 3)).anchor("W").color(ACCENT)
        control.label("Peak-current control\n100 kHz, 0.3 V")


def coupled_loop() -> None:
    def box(x: float, y: float, text: str) -> flow.Box:
        return flow.Box(w=5.2, h=1.9).right().at((x, y)).anchor("center").label(text)

    with drawing("coupled_loop.svg"):
        driver = box(0, 0, "Driver netlist\nperiodic steady state")
        leds = box(8, 0, "LEDs\nefficacy and droop")
        thermal = box(16, 0, "Thermal network\nsteady or on a mission")
        settled = flow.Decision(w=5.6, h=2.6).right().at((16, -3.8)).anchor("center")
        settled.label("Within\n0.1 K?")
        ended = flow.Decision(w=5.6, h=2.6).right().at((16, -7.6)).anchor("center")
        ended.label("End of life?")
        ageing = box(4, -7.6, "Ageing laws\none time step").color(ACCENT)
        result = flow.Terminal(w=5.2, h=1.2).right().at((16, -10.7)).anchor("center")
        result.label("Lifetime and its cause")
        flow.Arrow().at(driver.E).to(leds.W).label("currents")
        flow.Arrow().at(leds.E).to(thermal.W).label("heat")
        flow.Arrow().at(thermal.S).to(settled.N)
        flow.Wire("-|", arrow="->").at(settled.W).to((1, -0.95))
        flow.Line().endpoints((6, -3.8), (9, -3.8)).label("no: new temperatures")
        flow.Arrow().at(settled.S).to(ended.N).label("yes")
        flow.Arrow().at(ended.S).to(result.N).label("yes")
        flow.Arrow().at(ended.W).to(ageing.E).label("no: the stress on each part").color(ACCENT)
        flow.Line().at(ageing.W).to((-1, -7.6)).color(ACCENT)
        aged = flow.Arrow().endpoints((-1, -7.6), (-1, -0.95)).color(ACCENT)
        aged.label("aged\nvalues")


def from_reports(program: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)

        def run(*command: str | Path) -> None:
            subprocess.run(command, cwd=ROOT, check=True, capture_output=True)

        run(program, "thermal", "solve", "thermal_models/bulb.toml", "--out", out)
        shutil.copy(out / "thermal_network.svg", PICTURES / "thermal_network.svg")
        run(program, "run", "studies/buck_boost_lamp.toml", "--out", out)
        shutil.copy(out / "light.svg", PICTURES)
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]
        flags += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        flags += ["--hide-scrollbars", "--window-size=860,700", f"--user-data-dir={out / 'user'}"]
        # Chromium does not start as root with its sandbox on.
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")
        chromium = os.environ.get("LAMPWEAR_CHROMIUM", "chromium")
        run(chromium, *flags, f"--screenshot={PICTURES / 'report.png'}", out / "report.html")


if __name__ == "__main__":
    schematic()
    coupled_loop()
    from_reports(
        os.path.abspath(sys.argv[1]) if sys.argv[1:] else f"{ROOT}/target/release/lampwear"
    )
