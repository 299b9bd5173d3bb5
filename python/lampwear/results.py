"""The results of the analyses.

Written by python/generate.py from the Rust source: do not edit.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._records import Answer, Record, Rows

if TYPE_CHECKING:
    import numpy

    Array = numpy.typing.NDArray[numpy.float64]

__all__ = [
    "ArrayPattern",
    "BLife",
    "CalibratedValue",
    "CaseResult",
    "CauerRung",
    "ChainState",
    "CheckResult",
    "CheckedFile",
    "CircuitPart",
    "CircuitResult",
    "CircuitStep",
    "ClassCResult",
    "ColumnAccount",
    "CompareResult",
    "CurrentHarmonic",
    "Derating",
    "DriftCondition",
    "DriftLawError",
    "DriftSample",
    "ExampleStudy",
    "ExamplesResult",
    "FailureCause",
    "FitDriftResult",
    "FitJointResult",
    "FitLedResult",
    "FitLumenResult",
    "FittedParameter",
    "FosterTerm",
    "HeldOutFit",
    "HeldOutReading",
    "InitResult",
    "JointCondition",
    "JointSample",
    "JointSurvival",
    "JointTrend",
    "JudgedRequirement",
    "LedPoint",
    "Life",
    "LimitReached",
    "LimitResult",
    "Lm80Condition",
    "Lm80InSitu",
    "Lm80Line",
    "Lm80Residual",
    "Lm80Result",
    "LostLight",
    "LotCause",
    "LotResult",
    "LumenLifetime",
    "LumenSample",
    "MissionRate",
    "MissionSummary",
    "MovedInput",
    "OutputErrors",
    "PartReliability",
    "PartState",
    "PhaseReliability",
    "PlainProjection",
    "RankedInput",
    "ReducedCase",
    "ReducedNode",
    "ReliabilityResult",
    "RunResult",
    "SampledInput",
    "SensitivityResult",
    "SensorErrors",
    "SolverWork",
    "Step",
    "Stopped",
    "StructurePoint",
    "SurfaceAccuracy",
    "SurfaceUse",
    "SurvivalPoint",
    "SwappedInput",
    "SweepPoint",
    "SweepResult",
    "SweptKey",
    "TableAccount",
    "ThermalFitResult",
    "ThermalLink",
    "ThermalReduceResult",
    "ThermalSolveResult",
    "ThermalTransient",
    "ThermalValidateResult",
    "ThermalZthResult",
    "TransientCheck",
    "UncertainMeasurement",
    "UnsolvedLamp",
    "VarianceShare",
    "Verification",
    "VoltageLawError",
    "WeibullFit",
    "YearOfReturns",
]


class CheckResult(Answer):
    """Files that have no errors."""

    files: Rows[CheckedFile]
    """One for each file given."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class CircuitResult(Answer):
    """What a netlist does. With `.step`, all but `steps` are of the first step."""

    measurements: dict[str, float | None]
    """Each `.meas`, or `None` where it could not be made."""
    load: list[str]
    """The elements that take the output power."""
    input_power_w: float
    """What the supplies deliver."""
    load_power_w: float | None
    """What the load absorbs."""
    efficiency: float | None
    """The second over the first."""
    period_s: float | None
    """The time in which it repeats, or `None` if it is constant or does not repeat."""
    switching_frequency_hz: float | None
    """The mean switching frequency."""
    line_frequency_hz: float | None
    """The frequency of the mains."""
    power_factor: float | None
    """Real over apparent power at the supply."""
    current_thd: float | None
    """The total harmonic distortion of the supply current, as a fraction."""
    flicker_percent: float | None
    """Percent flicker of the light, from 0 to 100."""
    flicker_index: float | None
    """The flicker index, from 0 to 1."""
    flicker_frequency_hz: float | None
    """The frequency of that flicker."""
    flicker_class: str | None
    """Its class under IEEE 1789."""
    svm: float | None
    """The stroboscopic visibility measure of the light."""
    pst_lm: float | None
    """Its short-term flicker indicator, PstLM."""
    class_c: ClassCResult | None
    """The harmonics of an alternating supply's current, against their limits."""
    window_s: Array | None
    """For a transient: the times between which powers are averaged."""
    voltage_v: dict[str, float] | None
    """For an operating point: each node's voltage."""
    power_w: dict[str, float]
    """The mean power that each element absorbs."""
    parts: Rows[CircuitPart]
    """The parts, by the power that they lose or supply. A subcircuit instance is one part, unless
    it holds the load or the supply. A winding has its share of its transformer's loss.
    """
    elements: Rows[CircuitPart]
    """Every element, by the power that it absorbs or delivers. Those inside a macro-model may be
    mere arithmetic.
    """
    work: SolverWork | None
    """The solver's effort, but for an operating point."""
    steps: Rows[CircuitStep]
    """For a netlist with `.step`: every step."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class CompareResult(Answer):
    """What `compare` finds."""

    requirements: Rows[JudgedRequirement]
    """The study's requirements on one lamp, judged under `both`, or else under the first scenario."""
    scenarios: Rows[Life]
    """The life under each scenario."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class ExamplesResult(Answer):
    """The examples that `init` can copy."""

    examples: Rows[ExampleStudy]
    """The studies."""
    netlists: list[str]
    """The names of the netlists."""
    thermal_models: list[str]
    """The names of the thermal models."""
    data: list[str]
    """The names of the tables."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class FitDriftResult(Answer):
    """The drift laws of the values in a table of aged parts."""

    parameters: Rows[FittedParameter]
    """The values of every law, as an `[[ageing]]` table takes them. A row's `condition` is its
    column, whose chosen law comes first.
    """
    laws: Rows[DriftLawError]
    """How well each law follows each column."""
    conditions: Rows[DriftCondition]
    """The chosen law in each test."""
    times: Rows[DriftSample]
    """The mean change at each time."""
    held_out: Rows[HeldOutFit]
    """How well the earlier readings predict the later, if `hold_out` asks."""
    block: str | None
    """The text of `ageing.toml`, for the top of a study."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class FitJointResult(Answer):
    """The lifetime by light and colour together, in the test where it is shortest."""

    life_h: float | None
    """When the share of working units falls to `reliability`, or `None` past 1,000,000 h."""
    reliability: float
    """That share."""
    limited_by: str | None
    """`lumen_maintenance` or `colour_shift`."""
    lumen_reliability: float | None
    """The share of units within the limit of light at that age."""
    colour_reliability: float | None
    """The share within the limit of colour."""
    at_h: float | None
    """The age that `at` asked for."""
    reliability_at: float | None
    """The share of units within both limits then."""
    conditions: Rows[JointCondition]
    """The lifetime in each test."""
    times: Rows[JointSample]
    """The moments at each time."""
    trends: Rows[JointTrend]
    """The trend of each moment."""
    survival: Rows[JointSurvival]
    """The survival curve."""
    held_out: Rows[HeldOutFit]
    """How well the earlier readings predict the later, if `hold_out` asks."""
    block: str | None
    """The text of `colour_shift.toml`, for `[[leds]]`."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class FitLedResult(Answer):
    """An LED's laws of voltage and light."""

    voltage_law: str
    """The law of forward voltage that the block has."""
    parameters: Rows[FittedParameter]
    """The values of every law."""
    voltage_laws: Rows[VoltageLawError]
    """How well each law gives the voltage."""
    light_rms_error: float | None
    """The RMS error of the light, as a share of it, if light was measured."""
    points: Rows[LedPoint]
    """Each point, with its residuals."""
    block: str
    """The text of `led.toml`, for `[[leds]]`."""
    spice_card: str | None
    """The diode law as a `.model` card, if it could be fitted."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class FitLumenResult(Answer):
    """The models of lumen depreciation that an ageing test gives."""

    lumen_maintenance: float
    """The share of the first light at which life ends."""
    at_k: float | None
    """The temperature at which the law's rate holds. Only several tests have a law."""
    at_current_a: float | None
    """The current at which it holds."""
    parameters: Rows[FittedParameter]
    """The values of every model."""
    lives: Rows[LumenLifetime]
    """The lifetimes that each model gives for each test."""
    times: Rows[LumenSample]
    """The units' readings at each time."""
    held_out: Rows[HeldOutFit]
    """How well the earlier readings predict the later, if `hold_out` asks."""
    block: str | None
    """The text of `decay.toml`, for `[[leds]]`."""
    spread_block: str | None
    """The text of `spread.toml`, for `[reliability]`."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class InitResult(Answer):
    """What was written."""

    leds: list[str] | None
    """The diodes taken for LEDs."""
    supply: str | None
    """The source taken for the supply."""
    capacitors: list[str] | None
    """The capacitors large enough to be electrolytic."""
    files: list[str]
    """The new files; the example or the drafted study is first."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class LimitResult(Answer):
    """How far one key can go."""

    key: str
    """The key."""
    unit: str
    """The SI unit of its values."""
    value: float | None
    """The limit, rounded to the safe side. `None` if every value tried meets the target, or none."""
    side: str | None
    """Whether it is the `highest` value that meets the target, or the `lowest`."""
    setting: str | None
    """The limit as `KEY=VALUE`."""
    l70_h: float | None
    """The nominal lamp's L70 there."""
    life_h: float | None
    """Its life there."""
    requirements: Rows[JudgedRequirement]
    """The target, judged there."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class Lm80Result(Answer):
    """The TM-21 projection of a report."""

    edition: int
    """The edition whose rules were applied."""
    lumen_maintenance: float
    """The share of the first light at which life ends."""
    in_situ: Lm80InSitu | None
    """The projection at the temperature and current that were asked for."""
    conditions: Rows[Lm80Condition]
    """The projection of each test."""
    fits: Rows[Lm80Line]
    """Each test's line before any rule was applied."""
    residuals: Rows[Lm80Residual]
    """The readings that were fitted."""
    held_out: Rows[HeldOutFit]
    """How well the earlier readings predict the later, if `hold_out` asks."""
    block: str | None
    """The text of `decay.toml`, which names the `decay_data.csv` that is saved beside it."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class LotResult(Answer):
    """A lot, or one shard of it. Hours are burning hours, and an age past the horizon is `None`.

    Its intervals have 95 % confidence, and cover only the sampling of its lamps.
    """

    samples: int
    """Its lamps."""
    failed_solves: int
    """Those with no solution, which count as failed when new."""
    survivors: int
    """Those that outlast the horizon."""
    b10_h: float | None
    """The age by which 10 % have failed, from any cause."""
    b10_low_h: float | None
    """The lower end of its interval."""
    b10_high_h: float | None
    """The upper end."""
    b50_h: float | None
    """The age by which half have failed."""
    b50_low_h: float | None
    """The lower end of its interval."""
    b50_high_h: float | None
    """The upper end."""
    b10_years: float | None
    """On a mission: B10 by the calendar, with each lamp on its own schedule."""
    b50_years: float | None
    """Likewise B50."""
    wear_out_b10_h: float | None
    """B10 if no part ever failed outright."""
    wear_out_b50_h: float | None
    """Likewise B50."""
    at_h: float | None
    """The age at which `survival` holds. For an age in calendar years, the nominal lamp's."""
    at_years: float | None
    """The same in calendar years, on a mission."""
    survival: float | None
    """The share that still works at that age."""
    survival_low: float | None
    """The lower end of its interval."""
    survival_high: float | None
    """The upper end."""
    mtbf_h: float | None
    """The hours served up to that age, over the abrupt failures in them."""
    fit: float | None
    """Those failures in 10⁹ hours of service, if the study has hazards."""
    nominal_life_h: float | None
    """The life of a lamp with the study's own values, in which no part fails outright."""
    weibull: WeibullFit | None
    """A Weibull distribution fitted to the lives, if three of them end and differ."""
    surface: SurfaceUse
    """How the circuits were solved."""
    seed: int
    """The seed of its lamps."""
    scenario: str
    """The scenario under which they aged."""
    requirements: Rows[JudgedRequirement]
    """The study's requirements. A single shard judges none."""
    quantiles: Rows[BLife]
    """The B-lives from 1 % to 90 %."""
    causes: Rows[LotCause]
    """What ends the lives, the commonest first."""
    years: Rows[YearOfReturns]
    """The returns of each calendar year."""
    tolerances: Rows[SampledInput]
    """What varies."""
    failures: Rows[UnsolvedLamp]
    """The first 10,000 lamps with no solution."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class ReliabilityResult(Answer):
    """The reliability of each case of a study."""

    at_h: float
    """The age asked, in burning hours. For an age in calendar years, the first case's."""
    cases: Rows[CaseResult]
    """Each case, in the order asked."""
    requirements: Rows[JudgedRequirement]
    """The study's requirements on B-lives, judged on the first case."""
    sensitivity: Rows[MovedInput] | None
    """If asked for: the inputs that matter to the first case, the strongest first."""
    swaps: Rows[SwappedInput] | None
    """If asked for: the first case with numbers of another study, and last with all of them."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class RunResult(Answer):
    """What `run` finds."""

    requirements: Rows[JudgedRequirement]
    """The study's requirements on one lamp."""
    scenarios: Rows[Life]
    """One life. It is a list, as in a comparison."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class SensitivityResult(Answer):
    """The inputs of a study, ranked by their effect on its life."""

    measure: str
    """What every life here is: `life` for that of the nominal lamp, or `b10` for the population's
    B10 under every cause, if the study has hazards or spreads.
    """
    life_h: float
    """That life, with the study's own values."""
    wear_out_life_h: float | None
    """The life of the nominal lamp, in which no part fails outright."""
    step: float
    """The share by which each input moves."""
    zero_inputs: list[str]
    """The keys whose value is zero, which no share moves."""
    inputs: Rows[RankedInput]
    """Design choices and conditions, then the laws of the parts; the strongest of each first."""
    reference_inputs: Rows[RankedInput]
    """The points at which laws are stated, such as the temperature `at` which a rate holds."""
    indices: Rows[VarianceShare]
    """If the study has tolerances: their shares of the variance of life, the largest first."""
    samples: int | None
    """The lamps solved for those."""
    failed_solves: int | None
    """Those with no solution."""
    surface: SurfaceUse | None
    """How their circuits were solved."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class SweepResult(Answer):
    """The nominal lamp at every point of a grid."""

    keys: Rows[SweptKey]
    """What is varied."""
    points: Rows[SweepPoint]
    """Every combination, the last key changing fastest."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class ThermalFitResult(Answer):
    """A calibrated model, and how far it is from its measurements."""

    rms_error_k: float
    """The RMS error of all readings."""
    max_error_k: float
    """The largest error in size."""
    initial_rms_error_k: float
    """The RMS error before the fit."""
    held_out_rms_error_k: float | None
    """The RMS error on rows that a fit did not see, if there are any."""
    held_out_max_error_k: float | None
    """The largest error on those."""
    indistinguishable: list[list[str]]
    """Groups of values that the data cannot tell apart. A group of one has no visible effect."""
    parameters: Rows[CalibratedValue]
    """The fitted values."""
    sensors: Rows[SensorErrors]
    """The errors of each sensor."""
    outputs: Rows[OutputErrors]
    """With a study: the errors of the input power and the light that were measured."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class ThermalReduceResult(Answer):
    """A small network that stands for a large one. Errors are shares of the temperature rise."""

    passed: bool
    """Whether every source and kept place is within the tolerance."""
    max_error_fraction: float
    """Their largest error."""
    warm_up_error_fraction: float | None
    """The largest error while warming up from cold, if the model stores heat."""
    nodes: Rows[ReducedNode]
    """The free nodes of the small network."""
    links: Rows[ThermalLink]
    """Its links."""
    cases: Rows[ReducedCase]
    """The cases that the fit did not see."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class ThermalSolveResult(Answer):
    """A thermal model's temperatures."""

    heat_in_w: float | None
    """The heat put in, in a steady state."""
    heat_out_w: float | None
    """The heat carried away, in a steady state."""
    peak_temperature_k: dict[str, float] | None
    """The highest temperature of each recorded place in a transient."""
    transient: ThermalTransient | None
    """The temperatures over time."""
    temperature_k: dict[str, float]
    """The steady state, or the end of the transient. `NAME.max` is a region's hottest point."""
    links: Rows[ThermalLink]
    """The links, if there are no more than 1,000."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class ThermalValidateResult(Answer):
    """How far a model is from its measurements."""

    passed: bool
    """Whether every sensor and output passes."""
    rms_error_k: float
    """The RMS error of all temperatures."""
    max_error_k: float
    """The largest error in size."""
    tolerance_k: float
    """The error allowed to the model."""
    sensors: Rows[SensorErrors]
    """The errors of each sensor."""
    outputs: Rows[OutputErrors]
    """With a study: the errors of the input power and the light that were measured."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class ThermalZthResult(Answer):
    """The thermal impedance of the first file, and its models."""

    rth_k_per_w: float
    """The thermal resistance."""
    rms_error_k_per_w: float
    """The RMS error of the Foster model."""
    noise_k_per_w: float
    """The error that the best Foster sum of any length leaves."""
    heating_power_w: float | None
    """Of a measured curve: the electrical power less the optical, if it is known."""
    window_s: Array | None
    """Of a measured curve: the times between which √t was fitted, if it was."""
    junction_to_case_k_per_w: float | None
    """Of a pair: the impedance at which the curves part."""
    second_rth_k_per_w: float | None
    """Of a pair: the second file's thermal resistance."""
    foster: Rows[FosterTerm]
    """The Foster model, from the fastest term."""
    cauer: Rows[CauerRung]
    """The equivalent Cauer ladder, from the junction."""
    structure_function: Rows[StructurePoint]
    """The cumulative structure function."""
    tables_read: Rows[TableAccount]
    """How each table of measurements was read."""


class CheckedFile(Record):
    """A file that has no errors."""

    path: str
    """Its path, as given."""
    kind: str
    """What it was read as."""
    checked: str
    """What was checked, in words."""


class TableAccount(Record):
    """How one table was read."""

    file: str
    """The file that holds it."""
    title: str | None
    """Its sheet and its title, if it is one of several tables in the file."""
    encoding: str | None
    """The file's encoding, if it is text and not UTF-8."""
    rows: int
    """The number of rows of data."""
    columns: Rows[ColumnAccount]
    """Every column that is not empty, in order."""
    left_out: list[str]
    """The cells and rows that were left out, and why."""
    assumptions: list[str]
    """What the file does not state, and was taken to be so."""


class ClassCResult(Record):
    """The supply current against class C of IEC 61000-3-2."""

    passed: bool
    """Whether it meets the limits; from 5 to 25 W, any one of the three sets."""
    rule: str
    """The set that it comes nearest to meeting, or meets best: `below_5_w`, `per_watt`,
    `waveform`, `distortion` or `above_25_w`.
    """
    usage: float
    """The largest ratio of a figure to its limit. Up to 1 passes."""
    start_angle_deg: float
    """From the voltage's zero to where the current reaches 5 % of its peak."""
    peak_angle_deg: float
    """To its peak."""
    end_angle_deg: float
    """To where it falls under 5 % again."""
    harmonics: Rows[CurrentHarmonic]
    """From the fundamental to the 40th."""


class CircuitPart(Record):
    """The stress on one part."""

    name: str
    """As the netlist writes it."""
    power_w: float
    """The mean power absorbed; negative if it is delivered."""
    mean_current_a: float
    """The mean current."""
    rms_current_a: float
    """The RMS current."""
    mean_voltage_v: float
    """The mean voltage."""
    peak_voltage_v: float
    """The greatest voltage of either sign."""


class SolverWork(Record):
    """The circuit solver's effort."""

    cycles: int
    """Switching cycles simulated."""
    steps: int
    """Time steps taken."""
    rejected_steps: int
    """Time steps tried and rejected."""
    newton_iterations: int
    """Newton iterations."""
    factorisations: int
    """LU factorisations."""


class CircuitStep(Record):
    """The results at one `.step`."""

    values: dict[str, float]
    """The stepped values."""
    measurements: dict[str, float | None]
    """Each `.meas`, or `None` where it could not be made."""
    power_w: dict[str, float]
    """The mean power that each element absorbs."""
    efficiency: float | None
    """Load power over input power."""
    period_s: float | None
    """For a steady state: the time in which it repeats."""
    voltage_v: dict[str, float] | None
    """For an operating point: each node's voltage."""


class JudgedRequirement(Record):
    """One of a study's `[requirements]`, and what was found."""

    key: str
    """Its key, such as `min_life`."""
    description: str
    """The same in words."""
    required: float
    """Its bound, in `unit`."""
    found: float | None
    """In `unit`. `None` for an age that was not reached."""
    unit: str
    """`h` for burning hours, `years` for calendar years, or else an SI unit."""
    met: bool
    """Whether it is met."""
    share_of_lamps: float | None
    """In a lot: the share of lamps that reach the bound."""


class Life(Record):
    """How a lamp ages under one scenario. Hours are burning hours."""

    name: str
    """The scenario's name."""
    l70_h: float | None
    """Hours to 70 % of the first light. `None` if that is past the horizon, or past
    `Life.stopped`.
    """
    life_h: float | None
    """Hours to the first end-of-life limit, or `None` if that is past the horizon."""
    mission: MissionSummary | None
    """How the lamp is used, if the study has a mission."""
    limited_by: str | None
    """That limit, such as `lumen_maintenance`, `current_drift` or `wear_out`."""
    limiting_mechanism: str | None
    """The ageing mechanism that does most to end the life, such as `decay` or `Rref`."""
    driver_failure_h: float | None
    """Hours to the driver's first limit, or `None` if it reaches none."""
    runaway_h: float | None
    """The age at which a lamp that had already failed ran away thermally."""
    stopped: Stopped | None
    """Why a lamp that had already failed was followed no further, if it was not."""
    events: Rows[LimitReached]
    """Each limit reached, in order of time."""
    lost_light: LostLight
    """Where the light went."""
    tm21: Rows[PlainProjection]
    """For each group of LEDs that decays by an LM-80 report, its plain TM-21 projection."""
    driver_solves: int
    """How often the driver was solved in full."""
    surface: SurfaceAccuracy | None
    """The accuracy of the reduced driver model, or `None` if every circuit was solved in full."""
    steps: Rows[Step]
    """The lamp at rising ages, from new."""
    parts: Rows[PartState]
    """Each part that takes power, largest first."""
    derating: Rows[Derating]
    """Each rating of a part with the stress on it, the most used first."""
    l70_years: float | None
    """`Life.l70_h` in calendar years, or `None` if the study has no mission."""
    life_years: float | None
    """`Life.life_h` in calendar years, or `None` if the study has no mission."""
    l70_difference: float | None
    """In a comparison: its L70 over that of the scenario `both`, less one."""
    life_difference: float | None
    """The same for its life."""
    verification: Verification | None
    """The second opinion, if one was asked for."""
    warnings: list[dict[str, Any]]
    """What makes the result doubtful, such as a law used outside its range."""


class ExampleStudy(Record):
    """A built-in study."""

    name: str
    """What to ask for."""
    title: str | None
    """What it is."""


class FittedParameter(Record):
    """One value of a fitted model."""

    condition: str | None
    """The test or column that it belongs to, or `None` if it holds for all."""
    model: str
    """The model, such as `exponential`."""
    name: str
    """Its name in that model."""
    value: float
    """The estimate, in `unit`."""
    low: float | None
    """The lower end of its 95 % confidence interval, if the data give one."""
    high: float | None
    """The upper end."""
    standard_error: float | None
    """Its standard error."""
    unit: str
    """Empty for a pure number."""


class DriftLawError(Record):
    """One law on one column."""

    column: str
    """The column."""
    values: str
    """What its numbers were read as."""
    law: str
    """The law."""
    rms_error: float
    """The RMS error of all readings, as a share of the new value."""
    chosen: bool
    """Whether the block has this law."""


class DriftCondition(Record):
    """The chosen law of one column in one test."""

    column: str
    """The column."""
    condition: str
    """The test's name."""
    temperature_k: float | None
    """Its temperature."""
    parts: int
    """How many parts it has."""
    duration_h: float
    """Its length."""
    limit: float | None
    """The change at which a part has failed, if that is known."""
    life_h: float | None
    """When the law reaches it."""
    life_low_h: float | None
    """The lower end of that age's 95 % confidence interval."""
    life_high_h: float | None
    """The upper end."""


class DriftSample(Record):
    """The parts of one test at one time. Changes are shares of the new value."""

    column: str
    """The column."""
    condition: str
    """The test's name."""
    time_h: float
    """The age."""
    change: float
    """The parts' mean change; the geometric mean if the law was fitted to logarithms."""
    fitted: float
    """That of the chosen law."""


class HeldOutFit(Record):
    """How well a fit to the earlier readings predicts the later ones."""

    condition: str
    """The test, or what was measured."""
    after_h: float
    """The second fit saw nothing after this age."""
    rms_error: float
    """The RMS of predicted less measured, over the later means."""
    max_error: float
    """The largest of those errors in size."""
    early_life_h: float | None
    """The lifetime from the earlier readings alone, if there is one."""
    life_h: float | None
    """The lifetime from all readings."""
    readings: Rows[HeldOutReading]
    """The later means."""


class JointCondition(Record):
    """The lifetime in one test."""

    condition: str
    """The test's name."""
    temperature_k: float | None
    """Its temperature."""
    current_a: float | None
    """Its drive current."""
    life_h: float | None
    """`None` past 1,000,000 h."""


class JointSample(Record):
    """The units that were measured in both ways at one time."""

    time_h: float
    """The age."""
    units: int
    """How many there are."""
    lumen_mean: float
    """The mean lumen maintenance."""
    lumen_mean_residual: float
    """That less its trend."""
    colour_mean: float
    """The mean Δu′v′."""
    colour_mean_residual: float
    """That less its trend."""
    lumen_variance: float
    """The variance of lumen maintenance."""
    lumen_variance_residual: float
    """That less its trend."""
    colour_variance: float
    """The variance of Δu′v′."""
    colour_variance_residual: float
    """That less its trend."""
    covariance: float
    """The covariance of the two."""
    covariance_residual: float
    """That less its trend."""
    lumen_shapiro_w: float | None
    """The Shapiro–Wilk statistic of normality, for lumen maintenance."""
    lumen_shapiro_p: float | None
    """Its p-value."""
    colour_shapiro_w: float | None
    """The Shapiro–Wilk statistic of normality, for Δu′v′."""
    colour_shapiro_p: float | None
    """Its p-value."""


class JointTrend(Record):
    """The line that one moment, or its logarithm, follows with time."""

    name: str
    """The moment, such as `lumen_mean`."""
    trend: str
    """`linear` or `log-linear`."""
    intercept: float
    """The line's value at 0 h."""
    slope_per_h: float
    """Its slope."""
    slope_low_per_h: float | None
    """The lower end of the slope's 95 % confidence interval."""
    slope_high_per_h: float | None
    """The upper end."""
    p_value: float | None
    """The probability of so steep a slope if the true one were zero."""
    r_squared: float
    """The coefficient of determination."""


class JointSurvival(Record):
    """The shares of units within the limits at one age; `None` where the trends have no meaning."""

    time_h: float
    """The age."""
    reliability: float | None
    """Within both limits."""
    lumen_reliability: float | None
    """Within that of light."""
    colour_reliability: float | None
    """Within that of colour."""


class VoltageLawError(Record):
    """The error of one law of forward voltage."""

    law: str
    """The law."""
    rms_error_v: float
    """Its RMS error."""


class LedPoint(Record):
    """One operating point of an LED."""

    current_a: float
    """The current."""
    temperature_k: float
    """The junction temperature."""
    voltage_v: float | None
    """The measured forward voltage."""
    voltage_residual_v: float | None
    """That less the fitted one."""
    light_residual: float | None
    """The measured light over the fitted, less one."""


class LumenLifetime(Record):
    """The lifetimes of one test by one model. They are not capped."""

    condition: str
    """The test's name."""
    temperature_k: float | None
    """Its temperature."""
    current_a: float | None
    """Its drive current."""
    model: str
    """`observed`, `exponential`, `linear_spread`, `wiener` or `gamma`."""
    b10_h: float | None
    """When a tenth of the units have passed the level."""
    b50_h: float | None
    """When half have."""
    mean_h: float | None
    """The mean lifetime."""
    log_likelihood: float | None
    """Of the steps between readings, for comparing the two processes."""


class LumenSample(Record):
    """The units of one test at one time."""

    condition: str
    """The test's name."""
    time_h: float
    """The age."""
    units: int
    """How many were read."""
    mean: float
    """Their mean lumen maintenance."""
    residual: float
    """The mean less the exponential."""
    deviation: float | None
    """Their standard deviation."""
    shapiro_w: float | None
    """The Shapiro–Wilk statistic of normality."""
    shapiro_p: float | None
    """Its p-value."""


class Lm80InSitu(Record):
    """The projection at a condition in the luminaire."""

    temperature_k: float | None
    """The case temperature that was asked for."""
    current_a: float | None
    """The current that was asked for."""
    alpha_per_h: float
    """The decay constant α."""
    b: float
    """The curve's value B at 0 h."""
    lp_h: float | None
    """The time to the level, not capped, or `None` if the light never falls so far."""
    lp_low_h: float | None
    """The lower end of its 95 % confidence interval, if the readings give one."""
    lp_high_h: float | None
    """The upper end; `None` also where the readings allow no decay at all."""
    reported: str
    """The lifetime as TM-21 lets it be reported, such as `L70(6k) > 36,000 h`."""
    cap_h: float | None
    """The longest lifetime that may be reported, or `None` for invalid data."""
    valid: bool
    """Whether the data meet TM-21's conditions."""
    observed: bool
    """Whether the lifetime was read from the measurements, because the curve does not hold there."""


class Lm80Condition(Record):
    """The projection of one test."""

    condition: str
    """The test's name."""
    temperature_k: float | None
    """Its temperature."""
    current_a: float | None
    """Its drive current."""
    units: int | None
    """How many units lasted to its end, if that is known."""
    duration_h: float
    """Its length."""
    fitted_from_h: float
    """The first reading that was fitted."""
    alpha_per_h: float
    """The decay constant α."""
    b: float
    """The curve's value B at 0 h."""
    lp_h: float | None
    """The time to the level, not capped, or `None` if the light never falls so far."""
    lp_low_h: float | None
    """The lower end of its 95 % confidence interval, if the readings give one."""
    lp_high_h: float | None
    """The upper end; `None` also where the readings allow no decay at all."""
    reported: str
    """The lifetime as TM-21 lets it be reported, such as `L70(6k) > 36,000 h`."""
    cap_h: float | None
    """The longest lifetime that may be reported, or `None` for invalid data."""
    valid: bool
    """Whether the data meet TM-21's conditions."""
    observed: bool
    """Whether the lifetime was read from the measurements, because the curve does not hold there."""
    least_alpha: bool
    """Whether α was raised to the least that the rules allow."""
    fault: str | None
    """Why the test is invalid."""


class Lm80Line(Record):
    """ln Φ = ln B − αt, with 95 % confidence intervals from the residuals of the means."""

    condition: str
    """The test's name."""
    alpha_per_h: float
    """α."""
    alpha_low_per_h: float | None
    """The lower end of its interval."""
    alpha_high_per_h: float | None
    """The upper end."""
    b: float
    """B."""
    b_low: float | None
    """The lower end of its interval."""
    b_high: float | None
    """The upper end."""
    r_squared: float
    """The coefficient of determination."""


class Lm80Residual(Record):
    """One mean reading beside its fitted line."""

    condition: str
    """The test's name."""
    time_h: float
    """The age."""
    mean: float
    """The mean lumen maintenance."""
    fitted: float
    """That of the line."""
    residual: float
    """Mean less fitted."""


class WeibullFit(Record):
    """F(t) = 1 − exp(−(t/scale)^shape), by maximum likelihood."""

    shape: float
    """Above 1 is wear-out, and 1 is random failure."""
    shape_low: float | None
    """The lower end of its interval."""
    shape_high: float | None
    """The upper end."""
    scale_h: float
    """The age by which 63 % have failed."""
    scale_low_h: float | None
    """The lower end of its interval."""
    scale_high_h: float | None
    """The upper end."""
    max_gap: float
    """Its largest miss, as a share of the lot."""


class SurfaceUse(Record):
    """How the circuits of many lamps were solved."""

    used: bool
    """Whether a reduced model of the driver stood in for full solves."""
    reason: str | None
    """Why not, if it did not."""
    lamps: int | None
    """The lamps that it solved."""
    pilot_lamps: int | None
    """The lamps that it was built from."""
    checks: int | None
    """The lamps that were also solved in full."""
    missed_checks: int | None
    """Those in which it was off by more than `tolerance`."""
    max_relative_error: float | None
    """Its largest error in any check."""
    tolerance: float | None
    """The largest error allowed."""


class BLife(Record):
    """The age by which a share of a lot has failed."""

    share: float
    """That share."""
    life_h: float | None
    """That age."""
    low_h: float | None
    """The lower end of its interval."""
    high_h: float | None
    """The upper end."""


class LotCause(Record):
    """One thing that ends lives in a lot."""

    cause: str
    """Such as `lumen_maintenance`, `wear_out: Cout` or `sudden: Q1`."""
    description: str
    """The same in words."""
    lamps: int
    """The lamps that it ends."""
    share: float
    """Their share of the lot."""


class YearOfReturns(Record):
    """The lamps that fail in one calendar year. Every figure is a share of all lamps."""

    year: int
    """From 1. Without a mission, a lamp burns all year."""
    returned: float
    """Those that fail in this year."""
    cumulative: float
    """Those that have failed by its end."""
    cumulative_low: float | None
    """The lower end of its 95 % band, if the analysis gives one."""
    cumulative_high: float | None
    """The upper end."""
    by_cause: dict[str, float]
    """`returned` by kind of cause, such as `sudden` or `lumen_maintenance`; the largest first."""
    by_part: dict[str, float]
    """`returned` by the part that fails or wears out; the largest first."""


class SampledInput(Record):
    """A value that varies from lamp to lamp."""

    key: str
    """Its key in the study."""
    distribution: str
    """Its distribution and range, in words."""
    unit: str
    """The SI unit of its values."""


class UnsolvedLamp(Record):
    """A lamp with no solution."""

    lamp: int
    """Its number, from 1."""
    error: str
    """Why it has none."""
    values: dict[str, float]
    """The SI value of each tolerance."""


class CaseResult(Record):
    """One population. Shares are at the age asked, and hours are burning hours. An age past the
    horizon is `None`, and so are the ends of the 95 % band if no value has an uncertainty.
    """

    name: str
    """The case's name."""
    survival: float
    """The share that still works."""
    survival_low: float | None
    """The lower end of its band."""
    survival_high: float | None
    """The upper end."""
    hazard_per_h: float | None
    """The rate at which the survivors fail, if any are left."""
    mttf_h: float | None
    """The mean life, unless some lamps never fail."""
    b10_h: float | None
    """The age by which 10 % have failed, from any cause."""
    b10_low_h: float | None
    """The lower end of its band."""
    b10_high_h: float | None
    """The upper end."""
    b50_h: float | None
    """The age by which half have failed."""
    b50_low_h: float | None
    """The lower end of its band."""
    b50_high_h: float | None
    """The upper end."""
    b1_h: float | None
    """The age by which 1 % have failed."""
    b1_low_h: float | None
    """The lower end of its band."""
    b1_high_h: float | None
    """The upper end."""
    failure_probability: float
    """One less the survival."""
    mean_service_h: float
    """The hours that the mean lamp has served."""
    mtbf_h: float | None
    """The hours served, over the abrupt failures in them."""
    fit: float | None
    """Those failures in 10⁹ hours of service, if the study has hazards."""
    wear_out_survival: float
    """The survival if no part ever failed outright."""
    wear_out_b10_h: float | None
    """Likewise B10."""
    wear_out_b50_h: float | None
    """Likewise B50."""
    faded_probability: float | None
    """The share that would be too dim if nothing else ended a life, if fading counts."""
    faded_b10_h: float | None
    """When that is 10 %: LxB10 of IEC 62717."""
    faded_b50_h: float | None
    """When it is half: LxB50."""
    abrupt_probability: float
    """The share that would have failed abruptly if nothing else ended a life."""
    c10_h: float | None
    """When that is 10 %: C10 of IEC 62717."""
    c50_h: float | None
    """When it is half: C50."""
    survival_if_independent: float | None
    """The survival if each mention of a part were another part, if any part is repeated."""
    survival_if_cooler: float
    """The survival with the hazards of all parts, but not of arrays, at 10 K less."""
    survival_if_hotter: float
    """The same at 10 K more."""
    samples: int | None
    """How many lamps were drawn, if any were."""
    survival_standard_error: float | None
    """The standard error of the survival that comes of that."""
    at_years: float | None
    """On a mission: the age asked, by the calendar."""
    mttf_years: float | None
    """Likewise the mean life, with each lamp on its own schedule."""
    b10_years: float | None
    """Likewise B10."""
    b10_low_years: float | None
    """The lower end of its band."""
    b10_high_years: float | None
    """The upper end."""
    b50_years: float | None
    """Likewise B50."""
    leading_cause: str | None
    """The name of the first of `causes`."""
    causes: Rows[FailureCause]
    """What ends the lives, the largest share first."""
    years: Rows[YearOfReturns]
    """The returns of each calendar year."""
    uncertainties: Rows[UncertainMeasurement]
    """The measurements behind the band. Repeating the first would narrow it most."""
    parts: Rows[PartReliability]
    """The parts that can fail outright, the weakest first."""
    phases: Rows[PhaseReliability]
    """The phases of the structure."""
    chain_states: Rows[ChainState]
    """The states of the Markov chains."""
    array_states: Rows[ArrayPattern]
    """The states of the nominal LED array, if it is a Markov chain."""
    curve: Rows[SurvivalPoint]
    """The survival at evenly spaced ages."""


class MovedInput(Record):
    """The share failed by the age asked, with one input moved either way."""

    key: str
    """Its key, or those that move together."""
    failure_probability_lowered: float | None
    """With it lowered, if that is in range and has a solution."""
    failure_probability_raised: float | None
    """With it raised, likewise."""
    last_string_light_raised: float | None
    """With it raised: the light of an array that is down to one string, over that when whole."""


class SwappedInput(Record):
    """The share failed by the age asked, with a number of another study."""

    key: str
    """Its key, those that move together, or `all`."""
    failure_probability: float | None
    """That share, if it has a solution."""
    share: float | None
    """Its change, over the change with all of the other's numbers."""
    last_string_light: float | None
    """The light of an array that is down to one string, over that when whole."""


class RankedInput(Record):
    """What one input does on its own. A side that has no solution or is out of range is `None`."""

    key: str
    """Its key in the study."""
    shown: str
    """Its value, for people."""
    value: float
    """Its value, in `unit`."""
    lowered: float | None
    """One step down."""
    raised: float | None
    """One step up."""
    unit: str
    """The SI unit of those."""
    life_lowered_h: float | None
    """The life one step down, if that is within the horizon."""
    life_raised_h: float | None
    """The life one step up, likewise."""
    life_change: float | None
    """The fraction by which one step up changes the life, as the mean of both sides."""
    role: str
    """What it is to a designer."""


class VarianceShare(Record):
    """One tolerance's share of the variance of life in a lot."""

    key: str
    """Its key, or those of correlated values. `chance` stands for sudden failures and spreads."""
    first_order: float
    """The share that it causes alone."""
    first_order_margin: float | None
    """The 95 % margin of that."""
    total: float
    """The share with its interactions."""
    total_margin: float | None
    """The 95 % margin of that."""


class SweptKey(Record):
    """A key that a sweep varies."""

    key: str
    """As it was given."""
    unit: str | None
    """The SI unit of its values, or `None` if they are words."""


class SweepPoint(Record):
    """One point of a sweep. Its figures are `None` if it has no solution."""

    values: dict[str, Any]
    """The value of each key."""
    l70_h: float | None
    """Hours to 70 % of the first light, if that is within the horizon."""
    life_h: float | None
    """Hours to the first end-of-life limit, likewise."""
    limited_by: str | None
    """That limit, such as `lumen_maintenance`."""
    description: str | None
    """The same in words."""
    flux_lm: float | None
    """The light when new."""
    max_junction_k: float | None
    """The highest junction temperature within the life."""
    max_driver_k: float | None
    """Likewise that of the driver's node."""
    meets_requirements: bool | None
    """If the study has requirements on one lamp: whether it meets them all."""
    solved: bool
    """Whether it has a solution."""
    error: str | None
    """Why not."""


class CalibratedValue(Record):
    """One fitted value of a model."""

    name: str
    """Its key, or its SPICE element."""
    initial: float
    """Its value before the fit, in `unit`."""
    value: float
    """The fitted value."""
    low: float | None
    """The lower end of its 95 % confidence interval, if the data give one."""
    high: float | None
    """The upper end."""
    standard_error: float | None
    """Its standard error."""
    unit: str
    """An SI unit."""
    determined: bool
    """Whether the data tell it apart from the others."""
    sensor_margin: float | None
    """How far the sensors' stated uncertainty can move it either way, at 95 % confidence. The
    interval above is from the scatter of the readings alone.
    """


class SensorErrors(Record):
    """One sensor's errors, each the prediction less the reading."""

    node: str
    """The node or part that it measures."""
    column: str
    """Its column of the table."""
    readings: int
    """How many readings it has."""
    bias_k: float
    """The mean error."""
    rms_error_k: float
    """The RMS error."""
    max_error_k: float
    """The largest error in size."""
    uncertainty_k: float
    """The sensor's own uncertainty."""
    allowed_k: float
    """The tolerance plus that uncertainty."""
    r_squared: float | None
    """The coefficient of determination, if the readings vary."""
    passed: bool
    """Whether no error is more than is allowed."""


class OutputErrors(Record):
    """The errors of a lamp's input power or light, each the prediction over the reading, less one."""

    quantity: str
    """`input_power`, `flux` or `lumen_maintenance`."""
    column: str
    """Its column of the table."""
    readings: int
    """How many readings it has."""
    bias_fraction: float
    """The mean error."""
    max_error_fraction: float
    """The largest error in size."""
    allowed_fraction: float
    """The error allowed."""
    passed: bool
    """Whether no error is more than that."""


class ReducedNode(Record):
    """A node of the small network."""

    name: str
    """Its name."""
    full_temperature_k: float
    """Its temperature in the large model."""
    temperature_k: float
    """Its temperature in the small network."""
    capacity_j_per_k: float
    """Its heat capacity."""
    max_error_fraction: float
    """Its largest error over the cases."""
    judged: bool
    """Whether it is held to the tolerance."""


class ThermalLink(Record):
    """A path that heat takes."""

    name: str
    """Its name."""
    from_: str
    """Its first end."""
    to: str
    """Its second end."""
    resistance_k_per_w: float
    """Its thermal resistance at the temperatures found."""
    heat_flow_w: float
    """The heat that it carries from the first end to the second."""


class ReducedCase(Record):
    """One set of conditions under which the two models are compared."""

    heat_w: float
    """The heat of all sources."""
    cooling_fraction: float
    """The surfaces' cooling over their own in the model."""
    ambient_k: float
    """The ambient temperature."""
    _has_own_keys = True


class ThermalTransient(Record):
    """Temperatures over time."""

    time_s: Array
    """The recorded times."""
    temperature_k: dict[str, Array]
    """Each recorded place's temperature at those times."""


class FosterTerm(Record):
    """A term R·(1 − exp(−t/τ))."""

    resistance_k_per_w: float
    """R."""
    time_constant_s: float
    """τ."""
    capacity_j_per_k: float
    """τ/R."""


class CauerRung(Record):
    """A node's capacity, and the resistance that leads on from it."""

    resistance_k_per_w: float
    """The resistance."""
    capacity_j_per_k: float
    """The capacity."""


class StructurePoint(Record):
    """The sums from the junction to a place on the path of the heat."""

    resistance_k_per_w: float
    """Of resistance."""
    capacity_j_per_k: float
    """Of capacity."""


class ColumnAccount(Record):
    """What one column was read as."""

    header: str
    """As written, or the column's number if it has no header."""
    role: str | None
    """Such as `time` or `temperature of board`; none if the column was not used."""
    unit: str | None
    """The unit that its numbers were read in."""


class CurrentHarmonic(Record):
    """One harmonic of the supply current."""

    order: int
    """1 is the fundamental."""
    current_a: float
    """RMS."""
    limit_a: float | None
    """RMS, if the rule limits this order."""
    passed: bool
    """Whether it is within that limit, or so small that it is disregarded."""


class MissionSummary(Record):
    """A study's mission profile in figures."""

    l70_years: float | None
    """L70 in calendar years."""
    life_years: float | None
    """The life in calendar years."""
    burning_share: float
    """The share of the time for which the lamp is lit."""
    starts_per_year: float
    """How often it is switched on."""
    period_h: float
    """The time after which the profile repeats."""
    min_ambient_k: float
    """The lowest ambient, through day and night."""
    mean_ambient_k: float
    """The mean ambient."""
    max_ambient_k: float
    """The highest ambient."""
    mean_humidity: float
    """The mean relative humidity, as a fraction."""
    mean_dimming: float
    """The mean level while the lamp is lit."""
    rating_ambient_k: float
    """The ambient at which the steps show the lamp."""
    rating_dimming: float
    """The level at which they show it."""
    method: str
    """`binned` or `stepped`."""
    transient: bool
    """Whether temperatures lag behind the conditions."""
    rates: Rows[MissionRate]
    """Of each mechanism that runs, when new."""


class Stopped(Record):
    """Where the history of a failed lamp ends. Later limits are not known."""

    reason: str
    """`far_past_wear_out`, `thermal_runaway` or `no_solution`."""
    time_h: float
    """The age."""
    description: str
    """The reason in words."""


class LimitReached(Record):
    """The first time that a limit is reached."""

    limit: str
    """As `Life.limited_by`."""
    time_h: float
    """The age."""
    description: str
    """The same in words."""


class LostLight(Record):
    """Shares of the first flux, which add up to all that is lost. A gain is negative."""

    time_h: float
    """When the lamp has faded; failing that, the end of its life or of the run."""
    led_decay_share: float
    """The decay that the LEDs would have had under the stress of their first hour."""
    current_share: float
    """What the aged driver delivers less, at the first temperatures."""
    temperature_share: float
    """What the change of temperature does."""
    optics_share: float
    """The yellowing of the optics."""


class PlainProjection(Record):
    """The TM-21 life of a group of LEDs, held at the new lamp's temperature and current."""

    mechanism: str
    """The name of its decay."""
    case_k: float
    """The case temperature."""
    current_a: float
    """The current in one LED."""
    lp_h: float | None
    """Hours to the study's lumen limit, or `None` outside the tests."""
    reported: str | None
    """As TM-21 would report it."""
    cap_h: float | None
    """The longest life that the tests can support."""
    past_cap: bool | None
    """Whether the lamp fades later than that."""


class SurfaceAccuracy(Record):
    """How closely the reduced driver model follows the circuit over one life."""

    full_solves: int
    """The full solves that it interpolates between. Each is checked against the others."""
    max_relative_error: float
    """The largest estimated relative error in light or current at any step."""
    max_temperature_error_k: float
    """What that stands for in a temperature."""
    tolerance: float
    """The relative error aimed at. The circuit solver's own scatter may exceed it."""
    last_check_error: float | None
    """Its relative error at the last full solve, before that solve was added to it."""


class Step(Record):
    """A lamp at one age. On a mission, it is shown at the rating condition."""

    time_h: float
    """The age, in hours."""
    calendar_years: float | None
    """The age in calendar years, or `None` if the study has no mission."""
    flux_lm: float
    """The light, in lumens."""
    lumen_maintenance: float
    """The light over that of the new lamp."""
    led_current_a: float
    """The mean current in one LED, in amperes."""
    junction_k: float
    """The hottest LED's temperature, in kelvin."""
    driver_k: float
    """The temperature of the driver's thermal node, in kelvin."""
    efficiency: float
    """The share of the input power that reaches the LEDs."""
    colour_shift: float
    """The shift in colour, as Δu′v′."""
    switching_frequency_hz: float | None
    """The mean switching frequency of a netlist that switches."""
    flicker_percent: float | None
    """100·(max − min)/(max + min) of the light, for a netlist or a driver with ripple."""
    flicker_index: float | None
    """The area of the light above its mean over the whole area."""
    flicker_class: str | None
    """The risk class of IEEE 1789, in words."""
    svm: float | None
    """The stroboscopic visibility measure."""
    pst_lm: float | None
    """The short-term flicker indicator, PstLM."""
    power_factor: float | None
    """Of an alternating supply."""
    current_thd: float | None
    """The total harmonic distortion of its current, as a fraction."""
    class_c_usage: float | None
    """The share of the class C limits that its harmonics use. Up to 1 passes."""
    optics_maintenance: float | None
    """The share of their first transmission that the optics have kept, if there are any."""
    input_power_w: float
    """The power that the lamp draws, in watts."""
    led_power_w: float
    """The electrical power into the LEDs."""
    driver_loss_w: float
    """The power lost in everything else."""
    radiant_power_w: float
    """The power that leaves as light."""
    heat_out_w: float
    """The heat that the thermal model gives off to its surroundings."""
    iterations: int
    """The passes round the coupled loop."""
    residual_k: float
    """The furthest that any temperature moved in the last pass."""


class PartState(Record):
    """A part when new, and at the end of the life or of the run."""

    name: str
    """As the netlist or the study writes it."""
    node: str
    """The thermal node that takes its heat."""
    power_w: float
    """The power that stays in it when new; for an LED, with its light. An optic's is absorbed light."""
    aged_power_w: float
    """The same when aged."""
    temperature_k: float
    """Of its junction or core, when new."""
    aged_temperature_k: float
    """The same when aged."""
    rms_current_a: float
    """When new."""
    peak_voltage_v: float
    """When new."""


class Derating(Record):
    """One rating of one part, with the stress when new and at the end of the life or of the run."""

    part: str
    """As the netlist or the study writes it."""
    quantity: str
    """`voltage`, `rms_current`, `mean_current`, `power` or `temperature`."""
    unit: str
    """Of the next three: `V`, `A`, `W` or `K`."""
    rating: float
    """The most that the part is rated for."""
    new: float
    """The stress when new."""
    aged: float
    """The same when aged."""
    usage: float
    """The stress when new over the rating; for a temperature, both in °C."""
    aged_usage: float
    """The same when aged."""
    source: str
    """Where the rating is stated: `study` or `netlist`."""


class Verification(Record):
    """A life repeated by other means. Each difference is the second opinion over the first, less one."""

    passed: bool
    """Whether every difference is within `accuracy`."""
    accuracy: float
    """The largest difference allowed."""
    life_h: float | None
    """The second opinion's life."""
    life_difference: float | None
    """`None` unless both opinions reach a limit."""
    limited_by: str | None
    """The limit that ends the second opinion's life."""
    l70_h: float | None
    """The second opinion's L70, if the first has one."""
    l70_difference: float | None
    """`None` unless both have one."""
    flux_difference: float
    """Of the new lamp's light."""
    junction_difference_k: float
    """By how much the new lamp's junction is hotter."""
    maintenance_difference: float | None
    """Of the lumen maintenance at the horizon, for a lamp that reaches no limit."""
    transient: TransientCheck | None
    """The new lamp's steady state against a transient from switch-on, for a netlist."""


class HeldOutReading(Record):
    """The mean of the units at an age that the second fit did not see."""

    time_h: float
    """The age."""
    measured: float
    """Lumen maintenance, colour shift or relative change."""
    predicted: float
    """The same, by the second fit."""


class FailureCause(Record):
    """One thing that ends lives."""

    name: str
    """In words. A part's name alone means its sudden failure."""
    kind: str
    """Such as `sudden`, `lumen_maintenance` or `wear_out`."""
    share: float
    """Its share of all failures, over the whole life."""
    probability: float
    """The share of all lamps that it has ended by the age asked."""
    part: str
    """The part that fails or wears out."""


class UncertainMeasurement(Record):
    """What the uncertainty of one measurement does to B10."""

    name: str
    """The measurement, or the keys of its values."""
    share: float
    """Its share of the variance of the logarithm of B10."""
    b10_low_h: float | None
    """The lower end of the band if it alone were uncertain."""
    b10_high_h: float | None
    """The upper end."""
    b10_low_if_exact_h: float | None
    """The lower end of the band if it were exact."""
    b10_high_if_exact_h: float | None
    """The upper end."""


class PartReliability(Record):
    """A part that can fail outright, at the age asked."""

    name: str
    """Its name."""
    temperature_k: float | None
    """In the nominal lamp when new, if any of its laws feels heat."""
    duty: float
    """The share of the cycle in which it ages."""
    survival: float
    """Its own survival."""
    share: float
    """Its share of all failures."""
    birnbaum_importance: float
    """The chance of no sudden failure if it works, less that if it has failed."""
    structural_importance: float
    """The same with every part as likely to work as not."""
    lamp_survival_if_life_doubled: float
    """The lamp's survival if it lasted twice as long."""
    lamp_survival_if_cooler: float
    """The lamp's survival if it ran 10 K cooler."""


class PhaseReliability(Record):
    """A phase of the structure, at the age asked."""

    name: str
    """Its name."""
    survival: float
    """The chance that it works."""
    mean_performance: float
    """The mean of its performance."""
    trial_survival: float
    """Its survival with every part at the study's `trial_survival`."""


class ChainState(Record):
    """A state of a Markov chain."""

    chain: str
    """The chain's name."""
    state: str
    """The state's name."""
    probability: float
    """At the age asked, with repairs."""


class ArrayPattern(Record):
    """A pattern of failed LEDs."""

    open_strings: int
    """The strings that no longer conduct."""
    shorted_leds: int
    """The shorted LEDs in the rest."""
    led_current_a: float | None
    """The most current in any LED, unless the array is dark."""
    junction_k: float | None
    """Likewise the highest junction temperature."""
    relative_light: float
    """The light over that of the new lamp."""
    hazard_per_h: float | None
    """The rate of the next failure, unless the array has failed."""
    probability: float
    """At the age asked."""


class SurvivalPoint(Record):
    """A population at one age."""

    time_h: float
    """The age, in burning hours."""
    survival: float
    """The share that still works."""
    hazard_per_h: float | None
    """The mean rate at which the survivors fail, since the point before."""
    faded_probability: float
    """The share that would be too dim if nothing else ended a life."""
    abrupt_probability: float
    """Likewise the share that would have failed abruptly."""
    survival_low: float | None
    """The lower end of the survival's band."""
    survival_high: float | None
    """The upper end."""


class MissionRate(Record):
    """How fast one mechanism runs on a mission."""

    name: str
    """The mechanism."""
    rate_per_h: float
    """Per burning hour."""
    rate_over_rated: float | None
    """Over its rate at the rating conditions, or `None` if it has none there."""


class TransientCheck(Record):
    """A plain transient of the new lamp's circuit, at its temperatures."""

    length_s: float
    """The time simulated. The second half is averaged."""
    led_current_difference: float
    """Of the mean current in the LED that differs most."""
    settled: bool
    """Whether the start-up had died away. If not, the difference is not judged."""
