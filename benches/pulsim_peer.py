"""Times pulsim's steady state of the buck-boost and the two-channel driver. Prints one JSON object.

pulsim's netlist importer cannot read them, so they are built here, with every choice in its favour:
each diode is its card's tangent at the working current, junction capacitance is left out, the
buck-boost is told the on-time that its current loop would find, and Python's start is not timed.
"""

import json
import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy
import pulsim

PERIOD = 10e-6
THERMAL_VOLTAGE = 0.025865
STEPS = [100, 250, 500, 1000]


@dataclass
class Driver:
    builder: Any
    gates: Any
    led_resistor: str


def tangent(
    saturation: float, emission: float, resistance: float, current: float
) -> tuple[float, float]:
    """The offset voltage and the resistance of a diode card near a current."""
    slope = emission * THERMAL_VOLTAGE
    return slope * (math.log(current / saturation) - 1), resistance + slope / current


def add_diode(builder: Any, name: str, anode: str, cathode: str, line: tuple[float, float]) -> None:
    builder.add_voltage_source(f"V{name}", anode, f"{name}_inner", line[0])
    builder.add_diode(name, f"{name}_inner", cathode, 1 / line[1], 1e-9)


def add_led(builder: Any, name: str, anode: str, cathode: str, line: tuple[float, float]) -> None:
    builder.add_voltage_source(f"V{name}", anode, f"{name}_inner", line[0])
    builder.add_resistor(name, f"{name}_inner", cathode, line[1])


def buck_boost() -> Driver:
    builder = pulsim.CircuitBuilder()
    builder.add_voltage_source("Vin", "in", "gnd", 24.0)
    builder.add_inductor("L1", "in", "lx", 330e-6)
    builder.add_switch("S1", "sw", "cs", 1 / 0.25, 1e-7)
    builder.add_capacitor("Csnub", "sw", "snub", 100e-12)
    builder.add_capacitor("Cout", "out", "esr", 47e-6)
    for resistor in [
        ("RL", "lx", "sw", 0.35),
        ("Rref", "cs", "gnd", 0.39),
        ("Rsnub", "snub", "cs", 330.0),
        ("Resr", "esr", "in", 0.12),
    ]:
        builder.add_resistor(*resistor)
    add_diode(builder, "D1", "sw", "out", tangent(2e-9, 1.6, 0.06, 0.6))
    add_led(builder, "LED", "out", "in", tangent(2e-13, 6 * 3.5, 6 * 0.72, 0.35))
    gates = pulsim.make_pwm_switch_fn(
        1 / PERIOD, 0.43367, builder.switch_index_of("S1"), builder.graph.num_switches
    )
    return Driver(builder, gates, "LED")


def two_channel() -> Driver:
    builder = pulsim.CircuitBuilder()
    builder.add_voltage_source("Vin", "in", "gnd", 12.0)
    builder.add_inductor("LN2", "in", "w", 60e-6)
    builder.add_inductor("LN1", "sw", "n1", 15e-6)
    builder.add_inductor_coupling("LN2", "LN1", 0.97)
    builder.add_switch("SQ1", "sw", "gnd", 1 / 0.05, 1e-7)
    builder.add_switch("SQ2", "sw", "clamp", 1 / 0.05, 1e-7)
    for capacitor in [
        ("Coss", "sw", "oss", 470e-12),
        ("C2", "clamp", "e2", 22e-6),
        ("C1", "n1", "e1", 22e-6),
        ("Csn", "x", "sn", 100e-12),
        ("C3", "o1", "gnd", 10e-6),
        ("C4", "o2", "gnd", 10e-6),
    ]:
        builder.add_capacitor(*capacitor)
    for resistor in [
        ("RN2", "w", "sw", 0.06),
        ("Ross", "oss", "gnd", 5.0),
        ("Re2", "e2", "gnd", 0.15),
        ("Re1", "e1", "x", 0.15),
        ("Rsn", "sn", "gnd", 200.0),
    ]:
        builder.add_resistor(*resistor)
    body, schottky = tangent(1e-12, 1.1, 0.02, 1.0), tangent(1e-6, 1.1, 0.08, 0.8)
    add_diode(builder, "DQ1", "gnd", "sw", body)
    add_diode(builder, "DQ2", "sw", "clamp", body)
    add_diode(builder, "D1", "x", "o1", schottky)
    add_diode(builder, "D2", "o2", "x", schottky)
    add_led(builder, "LS1", "o1", "gnd", tangent(1e-12, 23, 4, 0.35))
    add_led(builder, "LS2", "gnd", "o2", tangent(1e-12, 24, 4, 0.35))
    low, high = (builder.switch_index_of(name) for name in ("SQ1", "SQ2"))
    gates = pulsim.make_dead_time_pwm_pair_fn(
        1 / PERIOD, 0.5245, low, high, builder.graph.num_switches, 90e-9
    )
    return Driver(builder, gates, "LS1")


def by_monodromy(driver: Driver, step: float) -> Any:
    orbit = pulsim.steady_state(
        driver.builder, period=PERIOD, dt=step, switch_fn=driver.gates, verify=False
    )
    end = orbit.snapshot.t + PERIOD
    return pulsim.simulate(
        driver.builder, end, step, switch_fn=driver.gates, resume_from=orbit.snapshot
    )


def by_shooting(driver: Driver, step: float) -> Any:
    orbit = pulsim.run_periodic_shooting(
        driver.builder, t_period=PERIOD, dt=step, switch_fn=driver.gates
    )
    return pulsim.simulate(
        driver.builder, PERIOD, step, switch_fn=driver.gates, initial_state=orbit.x_steady_state
    )


def by_transient(driver: Driver, step: float) -> Any:
    return pulsim.simulate(driver.builder, 3e-3, step, switch_fn=driver.gates)


def attempt(
    build: Callable[[], Driver], method: Callable[[Driver, float], Any], steps: int
) -> dict[str, Any]:
    record: dict[str, Any] = {"method": method.__name__, "steps_per_cycle": steps}
    driver = build()
    started = time.perf_counter()
    try:
        result = method(driver, PERIOD / steps)
    except (RuntimeError, ValueError) as refusal:
        return record | {"refusal": str(refusal).splitlines()[0]}
    seconds = time.perf_counter() - started
    current = float(numpy.mean(numpy.asarray(result.i(driver.led_resistor))[-steps:]))
    return record | {"seconds": seconds, "iled": current if math.isfinite(current) else None}


def main() -> None:
    warnings.simplefilter("ignore")
    drivers = {"buck_boost_dc": buck_boost, "two_channel": two_channel}
    methods = [by_monodromy, by_shooting, by_transient]
    print(
        json.dumps(
            {
                name: [attempt(build, method, steps) for method in methods for steps in STEPS]
                for name, build in drivers.items()
            }
        )
    )


if __name__ == "__main__":
    main()
