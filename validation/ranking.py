"""Which pair of tables reaches an error at the least cost, from the output of arkbolt compare."""
from dataclasses import dataclass

import numpy as np

from checks import Row
from command import Arkbolt
from problem import Problem, physics, read

METHODS = ("ars222", "bpr353", "ars443", "ark324l2sa", "ark436l2sa", "ark437l2sa", "ark548l2sa",
           "ark548l2sab")
TARGETS = (1e-4, 1e-7)
TOLERANCES = np.geomspace(1e-1, 1e-8, 22)
STEP_COUNTS = np.unique(np.geomspace(2, 2048, 31).round())


@dataclass(frozen=True)
class Regime:
    problem_name: str
    eps: float
    splitting: str

    @property
    def problem(self) -> Problem:
        return {**physics(read(self.problem_name)), "model.epsilon": self.eps, "grid.cells": 50,
                "output.snapshots": 1, "time.implicit": self.splitting, "time.max_steps": 5000}


REGIMES = [Regime("well-kinetic", 1, "relaxation"), Regime("well-kinetic", 1, "transport"),
           Regime("well-diffusive", 0.015, "relaxation"),
           Regime("well-diffusive", 0.015, "transport"),
           Regime("well-diffusive", 1e-6, "diffusion"), Regime("well-diffusive", 1e-6, "transport"),
           Regime("diode", 1e-3, "diffusion"), Regime("diode", 1e-3, "transport")]


def least_costs(runs: list[dict[str, str]], target: float) -> Row:
    """The fewest implicit evaluations of each method's runs within the target; the best in bold."""
    costs: dict[str, int] = {}
    for run in runs:
        if run["status"] == "complete" and float(run["error"]) <= target:
            cost = int(run["implicit_evals"])
            costs[run["method"]] = min(cost, costs.get(run["method"], cost))
    return {method: "-" if method not in costs else
            f"**{costs[method]}**" if costs[method] == min(costs.values()) else str(costs[method])
            for method in METHODS}


def rank(arkbolt: Arkbolt, adaptive: bool) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for regime in REGIMES:
        values = TOLERANCES if adaptive else float(regime.problem["time.end"]) / STEP_COUNTS
        runs = arkbolt.compare(regime.problem, "--methods", ",".join(METHODS),
                               "--rtol" if adaptive else "--step", ",".join(map(str, values)))
        name = f"{regime.problem_name.split('-')[0]}, eps {regime.eps:g}, {regime.splitting}"
        rows.update({f"{name}, to {target:.0e}": least_costs(runs, target) for target in TARGETS})
    return rows
