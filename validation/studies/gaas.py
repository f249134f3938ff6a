"""GaAs in two valleys against Monte Carlo, with no key for the grids."""
from functools import partial

import numpy as np

from checks import Bounded, Check, Row, Table, count, warnings_of
from command import Arkbolt, Run
from monte_carlo import tables
from monte_carlo.cases import BOLTZMANN, CHARGE
from problem import Problem, read
from reference.solver import Array
from studies.currents import distance

UNIFORM: Problem = {"device.material": "gaas", "time.end": "steady"}
# By doping: the linear response about the Maxwellian, from `one_electron mobility`.
MOBILITIES = {0: 8810, 1e15: 7894, 1e17: 4504, 1e18: 2709}
SCHOTTKY: Problem = {**UNIFORM, "device.length": 0.3, "device.doping": "x < 0.2 ? 5e18 : 2e17",
                     "device.right_barrier": 0.85, "device.voltage": 0.1}
RICHARDSON = 120.173 * 0.063  # A/(cm² K²), of the lowest valley's mass
FIRST_DOMAIN = 5  # ps: the peak of the switching on is over


def quiet(run: Run) -> Row:
    return {"warnings": count(len(run.warnings), at_most=0)}


def like(stored: dict[str, str]) -> Problem:
    return {**UNIFORM, "device.acoustic": "elastic", "device.doping": stored["doping"],
            "device.field": 1e3 * float(stored["field"])}


def bulk(stored: dict[str, str], arkbolt: Arkbolt) -> Row:
    run = arkbolt.run(like(stored))
    upper = abs(run.variables["upper_share"].item() - float(stored["upper"]))
    return {**{name: distance(run.variables[name].item(), float(stored[name]), 1e-2)
               for name in ("velocity", "energy")},
            "upper share": Bounded(upper, 5e-3), **quiet(run)}


def weak_field(doping: float, arkbolt: Arkbolt) -> Row:
    run = arkbolt.run({**UNIFORM, "device.doping": doping, "device.field": 1})
    return {"expected, cm²/(V s)": str(MOBILITIES[doping]),
            "mobility": distance(run.variables["velocity"].item(), MOBILITIES[doping], 1e-2),
            **quiet(run)}


def overshoot(arkbolt: Arkbolt) -> Row:
    """Each distance is the largest in time, over the curve's peak."""
    stored = tables.read("gaas-overshoot")
    run = arkbolt.run({**like(stored[0]), "device.start": "equilibrium",
                       "time.end": stored[-1]["ps"], "output.snapshots": len(stored) - 1})
    row: Row = {}
    for name in "velocity", "energy", "upper_share":
        expected = tables.column(stored, name.removesuffix("_share"))
        worst = np.abs(run.variables[name][:, 0] - expected).max()
        row[name.replace("_", " ")] = Bounded(float(worst / expected.max()), 2e-2)
    return {**row, **quiet(run)}


def diode(volts: float, arkbolt: Arkbolt) -> Row:
    name = f"diode-250nm-{volts}V"
    run = arkbolt.run({**read("diode-250nm"), "device.voltage": volts})
    current, _ = tables.current(name)
    upper = abs(run.variables["upper_share"].max()
                - tables.column(tables.read(name), "upper").max())
    return {"expected, A/cm²": f"{current:.5g}",
            "current": distance(run.last("current"), current, 1e-2),
            "top upper share": Bounded(float(upper), 1e-2), **quiet(run)}


def schottky(arkbolt: Arkbolt) -> Row:
    run, kt = arkbolt.run(SCHOTTKY), BOLTZMANN * 300 / CHARGE
    emission = RICHARDSON * 300**2 * np.exp(-0.85 / kt) * np.expm1(0.1 / kt)
    return {"expected, A/cm²": f"{emission:.3g}",
            "current": distance(run.last("current"), emission, 0.15), **quiet(run)}


def frequency(time: Array, current: Array) -> float:
    """In GHz, from the times at which the current rises through the middle of its range."""
    time, current = time[time > FIRST_DOMAIN], current[time > FIRST_DOMAIN]
    excess = current - (current.max() + current.min()) / 2
    before = np.flatnonzero((excess[:-1] < 0) & (excess[1:] >= 0))
    rises = time[before] - excess[before] * np.diff(time)[before] / np.diff(excess)[before]
    return float(1e3 / np.diff(rises).mean())


def gunn(arkbolt: Arkbolt) -> Row:
    problem, stored = read("gunn-diode"), tables.read("gunn")
    expected = frequency(tables.column(stored, "time"), tables.column(stored, "current"))
    run = arkbolt.run(problem)
    return {"Monte Carlo, GHz": f"{expected:.1f}",
            "frequency": distance(frequency(run.variables["time"], run.variables["current"]),
                                  expected, 0.1), **quiet(run)}


def gunn_at_rest(volts: float, expected: tuple[str, ...], arkbolt: Arkbolt) -> Row:
    run = arkbolt.run({**read("gunn-diode"), "time.end": "steady", "device.voltage": volts})
    return {"warns of": warnings_of(run), "wrongly": count(run.warnings != expected, at_most=0)}


TABLES = [
    Table("gaas-bulk", "Uniform GaAs against Monte Carlo",
          [Check(f"{row['field']} kV/cm, {row['doping']} cm⁻³", partial(bulk, row),
                 long=index % 3 > 0) for index, row in enumerate(tables.read("gaas"))]),
    Table("gaas-weak-field", "GaAs at 1 V/cm against its linear response",
          [Check(f"{doping:g} cm⁻³", partial(weak_field, doping)) for doping in MOBILITIES]),
    Table("gaas-overshoot", "GaAs after a step to 20 kV/cm, against Monte Carlo",
          [Check("300 K", overshoot)]),
    Table("gaas-diodes", "A GaAs diode of 250 nm against Monte Carlo",
          [Check(f"{volts} V", partial(diode, volts), long=True) for volts in (0.3, 1)]),
    Table("gaas-schottky", "A GaAs Schottky diode against thermionic emission",
          [Check("0.1 V", schottky)]),
    Table("gaas-gunn", "The Gunn diode against Monte Carlo", [Check("2 V", gunn, long=True)]),
    Table("gaas-gunn-steady", "The Gunn diode's steady state",
          [Check("0.3 V", partial(gunn_at_rest, 0.3, ()), long=True),
           Check("2 V", partial(gunn_at_rest, 2, ("unstable-state",)))])]
