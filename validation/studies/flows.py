"""Steady states: plane Couette and Poiseuille flow of a BGK gas, and the diode's current."""
from functools import partial

import numpy as np
from scipy.interpolate import make_interp_spline

from catalogue import COUETTE_FLOWS, POISEUILLE_FLOWS
from checks import Bounded, Check, Row, Table, warnings_of
from command import Arkbolt, Run
from problem import Problem, physics, read
from profiles import Reference

GRID: Problem = {"grid.cells": 400, "grid.velocities": 32}
# Jiang and Luo (2016), at eps = 0.1, as tabulated in the repository olegrog/latex.
COUETTE_STRESS = 0.0415560778255862
COUETTE_DENSITY = 0.5 - 0.2518108071022446  # at x = 0.8
# Sharipov and Seleznev (1998), Table 1, at eps = 1, as transcribed in the repository
# cfdgasman/rarefied-mems-paradoxes: the least and the greatest of the published rates.
POISEUILLE_RATES = (1.5379, 1.5389)


def against(value: float, expected: float, run: Run) -> Row:
    return {"arkbolt": f"{value:.8f}", "expected": f"{expected:.8f}",
            "relative error": Bounded(abs(value / expected - 1), 1e-5),
            "warnings": warnings_of(run)}


def solve(reference: Reference, arkbolt: Arkbolt) -> Run:
    return arkbolt.run({**reference.problem, **GRID})


def couette(eps: float, arkbolt: Arkbolt) -> Row:
    run = solve(COUETTE_FLOWS[eps], arkbolt)
    return against(eps * run.last("flux_right"), eps * COUETTE_FLOWS[eps].means()[1].mean(), run)


def poiseuille(eps: float, arkbolt: Arkbolt) -> Row:
    run = solve(POISEUILLE_FLOWS[eps], arkbolt)
    return against(run.last("mass") / eps, POISEUILLE_FLOWS[eps].means()[0].mean() / eps, run)


def published_stress(arkbolt: Arkbolt) -> Row:
    run = solve(COUETTE_FLOWS[0.1], arkbolt)
    return against(0.1 * run.last("flux_right"), COUETTE_STRESS, run)


def published_density(arkbolt: Arkbolt) -> Row:
    run = solve(COUETTE_FLOWS[0.1], arkbolt)
    cells = len(run.density)
    mass = make_interp_spline(np.linspace(0, 1, cells + 1), np.r_[0, run.density.cumsum()] / cells,
                              k=5)
    return against(float(mass.derivative()(0.8)), COUETTE_DENSITY, run)


def published_rate(arkbolt: Arkbolt) -> Row:
    run = solve(POISEUILLE_FLOWS[1], arkbolt)
    least, greatest = POISEUILLE_RATES
    return {"arkbolt": Bounded(run.last("mass"), greatest, least, ".8f"),
            "expected": f"{least} to {greatest}", "warnings": warnings_of(run)}


def diode_current(bias: float, arkbolt: Arkbolt) -> Row:
    run = arkbolt.run({**physics(read("diode")), "poisson.bias": bias, "time.end": "steady"})
    left, right = run.last("flux_left"), run.last("flux_right")
    return {"flux": f"{right:.8f}", "mismatch": Bounded(abs(left / right - 1), 1e-8),
            "warnings": warnings_of(run)}


TABLES = [
    Table("published", "Published flows, on 400 cells and 32 half-range nodes",
          [Check("Couette stress, eps 0.1", published_stress),
           Check("Couette density at x = 0.8, eps 0.1", published_density),
           Check("Poiseuille rate, eps 1", published_rate)]),
    Table("flows", "The same flows against the reference solver with 64 nodes",
          [Check(f"Couette stress, eps {eps:g}", partial(couette, eps)) for eps in COUETTE_FLOWS]
          + [Check(f"Poiseuille rate, eps {eps:g}", partial(poiseuille, eps))
             for eps in POISEUILLE_FLOWS]),
    Table("current", "The steady diode's flux through its two ends",
          [Check(f"bias {bias}", partial(diode_current, bias)) for bias in (5, -5, 0.5)])]
