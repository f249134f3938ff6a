"""The ordinates against what is known without Monte Carlo: the other model, limits and orders."""
import math
from functools import partial

from scipy.constants import elementary_charge

import devices
from checks import Bounded, Check, Row, Table
from command import Arkbolt
from monte_carlo import tables
from problem import UNMEASURED, Problem, read
from studies.currents import distance
from studies.order import LEAST_ORDER
from studies.silicon import quiet

ORDINATES: Problem = {"grid.momentum": "ordinates"}
DIODE: Problem = {key: read("diode-400nm")[key]
                  for key in ("device.length", "device.doping", "device.voltage", "time.end")}
HIGH: Problem = {**DIODE, "device.voltage": 5}
TINY: Problem = {"device.length": 0.05, "device.doping": "x < 0.02 || x > 0.03 ? 1e19 : 1e15",
                 "device.voltage": 0.5, "time.end": "steady"}
FAINT: Problem = {"device.length": 1, "device.doping": 1e16, "device.right_barrier": 1.185,
                  "device.voltage": 0.045, "device.scattering": "relaxation", "time.end": "steady"}
EXTREMES: dict[str, Problem] = {
    f"{name}, {kelvins} K": {**problem, "device.temperature": kelvins}
    for name, problem in (("400 nm at 5 V", HIGH), ("10 nm at 0.5 V", TINY))
    for kelvins in (300, 77)}
SWING: Problem = {
    "device.length": 0.3, "device.doping": "1e17*(1 - 0.8*sin(pi*x/0.3)^2)",
    "device.voltage": "0.2*sin(t/0.2)^4", "time.end": 0.2, "output.snapshots": 1, "grid.cells": 8,
    "grid.directions": 4, "grid.energy_level": 1, "grid.energy_max": 20, **UNMEASURED}
SPLITTINGS = ("transport", "relaxation")


def relaxation(name: str, arkbolt: Arkbolt) -> Row:
    diode = devices.DEVICES[name]
    run = arkbolt.run({**diode.device_file(), **ORDINATES})
    expected = devices.stored()[name].flux * diode.units().current
    return {"current": distance(run.last("current"), expected, 2e-3), **quiet(run)}


def at_rest(arkbolt: Arkbolt) -> Row:
    rest, driven = arkbolt.run({**DIODE, "device.voltage": 0}), arkbolt.run(DIODE)
    return {"error": Bounded(abs(rest.last("current") / driven.last("current")), 1e-8),
            **quiet(rest)}


def faint_current(arkbolt: Arkbolt) -> Row:
    run, expected = arkbolt.run({**FAINT, **ORDINATES}), arkbolt.run(FAINT).last("current")
    return {"error": distance(run.last("current"), expected, 2e-3), **quiet(run),
            "current, A/cm²": f"{expected:.1e}"}


def long_bar(arkbolt: Arkbolt) -> Row:
    """At 1 V/cm, without impurities."""
    run = arkbolt.run({"device.length": 1000, "device.doping": 1e15, "device.voltage": 0.1,
                       "device.impurities": "no", "time.end": "steady"})
    expected = elementary_charge * 1e15 * float(tables.read("weak-field")[0]["inelastic"])
    return {"error": distance(run.last("current"), expected, 2e-3), **quiet(run),
            "current, A/cm²": f"{expected:.1e}"}


def extreme(name: str, arkbolt: Arkbolt) -> Row:
    run = arkbolt.run(EXTREMES[name])
    return {"error": Bounded(max(run.estimates), 1e-3), **quiet(run),
            "current, A/cm²": f"{run.last('current'):.1e}"}


def order(method: str, splitting: str, arkbolt: Arkbolt) -> Row:
    """From the change of the velocities as the step is halved twice."""
    keys: Problem = {**SWING, "time.method": method, "time.implicit": splitting}
    coarse, middle, fine = (
        arkbolt.run({**keys, "time.step": 0.2 / steps}).variables["velocity"][-1]
        for steps in (100, 200, 400))
    observed = math.log2(abs(coarse - middle).max() / abs(middle - fine).max())
    return {"order": Bounded(observed, at_least=LEAST_ORDER[method], style=".2f")}


TABLES = [
    Table("ordinates-relaxation", "Ordinates under relaxation against the independent solver",
          [Check(name, partial(relaxation, name),
                 long=name not in ("hot-diode", "schottky-forward"))
           for name in devices.SHIPPED]),
    Table("ordinates-limits", "Ordinates at their limits",
          [Check("the current at 0 V over that at 1 V", at_rest),
           Check("a faint Schottky current against velocities", faint_current),
           Check("a bar of 1 mm against the bulk", long_bar),
           *(Check(f"{name}: its estimate", partial(extreme, name), long=True)
             for name in EXTREMES)]),
    Table("ordinates-order", "Order in time with phonons",
          [Check(f"{method}, {splitting}", partial(order, method, splitting),
                 long=method != "bpr353") for splitting in SPLITTINGS for method in LEAST_ORDER])]
