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
# No force changes its sign: upwinding has a kink there, which hides a high order.
SWING: Problem = {
    "device.length": 0.3, "device.doping": "1e16*(1 - 0.5*sin(pi*x/0.3)^2)",
    "device.voltage": "0.3 + 0.2*sin(t/0.2)^4", "time.end": 0.2, "output.snapshots": 1,
    "grid.cells": 8, "grid.directions": 4, "grid.energy_level": 1, "grid.energy_max": 20,
    **UNMEASURED}
FEWEST_STEPS = {"transport": 10, "relaxation": 50}  # by splitting
ORDERS = {"euler": 1, "ars222": 2, "bpr353": 3, "ars443": 3, "ssp2222": 2, "ssp2332": 2,
          "ssp3433": 3, "ark324l2sa": 3, "ark436l2sa": 4, "ark437l2sa": 4, "ark548l2sa": 5,
          "ark548l2sab": 5}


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


def observed_order(method: str, splitting: str, arkbolt: Arkbolt) -> float:
    """From the change of the velocities as the step is halved twice. A high order soon meets
    round-off, so it takes longer steps."""
    keys: Problem = {**SWING, "time.method": method, "time.implicit": splitting}
    coarse, middle, fine = (
        arkbolt.run({**keys, "time.step": 0.2 / FEWEST_STEPS[splitting] / parts})
        .variables["velocity"][-1] for parts in ((1, 2, 4) if ORDERS[method] > 3 else (4, 8, 16)))
    return math.log2(abs(coarse - middle).max() / abs(middle - fine).max())


def order(method: str, arkbolt: Arkbolt) -> Row:
    least = ORDERS[method] - min(0.2, 0.1 * ORDERS[method])
    return {splitting: Bounded(observed_order(method, splitting, arkbolt), at_least=least,
                               style=".2f") for splitting in FEWEST_STEPS}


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
          [Check(method, partial(order, method), long=method not in ("bpr353", "ark437l2sa"))
           for method in ORDERS])]
