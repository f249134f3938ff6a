"""Which pair of tables reaches an error at the least cost, from the output of arkbolt compare."""
import math
from dataclasses import dataclass

import numpy as np

from checks import Row
from command import Arkbolt
from problem import Problem, physics, read

METHODS = ["ars222", "bpr353", "ars443", "ssp2222", "ssp2332", "ssp3433", "ark324l2sa",
           "ark436l2sa", "ark437l2sa", "ark548l2sa", "ark548l2sab"]
TARGETS = {"1e-3": 1e-3, "1e-5": 1e-5}
TIE = 1.1  # costs within this factor share the first place
TOLERANCES = np.geomspace(1e-1, 1e-7, 7)
STEP_COUNTS = np.geomspace(2, 2048, 11).round()


@dataclass(frozen=True)
class Regime:
    problem_name: str
    eps: float
    splitting: str

    @property
    def name(self) -> str:
        return f"{self.problem_name.split('-')[0]}, eps {self.eps:g}, {self.splitting}"

    @property
    def problem(self) -> Problem:
        return {**physics(read(self.problem_name)), "model.epsilon": self.eps, "grid.cells": 50,
                "output.snapshots": 1, "time.implicit": self.splitting, "time.max_steps": 3000}


REGIMES = [Regime("well-kinetic", 1, "relaxation"), Regime("well-kinetic", 1, "transport"),
           Regime("well-diffusive", 0.015, "relaxation"),
           Regime("well-diffusive", 0.015, "transport"),
           Regime("well-diffusive", 1e-6, "diffusion"), Regime("well-diffusive", 1e-6, "transport"),
           Regime("diode", 1e-3, "diffusion"), Regime("diode", 1e-3, "transport")]


def cost_to_reach(target: float, runs: list[tuple[float, float]]) -> float:
    """From runs as (cost, error): the cheapest within the target, interpolated on logarithmic
    scales towards the next cheaper one, unless that one is more than four times as cheap."""
    within = [run for run in runs if run[1] <= target]
    if not within:
        return math.inf
    cost, error = min(within)
    cheaper = [run for run in runs if cost / 4 <= run[0] < cost]
    if not cheaper or error == 0:
        return cost
    low_cost, high_error = max(cheaper)
    share = math.log(target / error) / math.log(high_error / error)
    return float(cost * (low_cost / cost)**share)


def worst_error(run: dict[str, str]) -> float:
    return max(float(run["error"]), float(run["error_flux"] or 0))


def least_costs(runs: list[dict[str, str]], target: float) -> Row:
    """Each method's work to the target, in millions; those near the least are in bold."""
    costs = {method: cost_to_reach(target, [
        (float(run["work"]) / 1e6, worst_error(run)) for run in runs
        if run["method"] == method and run["status"] == "complete"]) for method in METHODS}
    return {method: "-" if cost == math.inf else
            f"**{cost:.3g}**" if cost <= TIE * min(costs.values()) else f"{cost:.3g}"
            for method, cost in costs.items()}


def rank(arkbolt: Arkbolt, adaptive: bool, regime: Regime) -> dict[str, Row]:
    """A row for each target."""
    values = TOLERANCES if adaptive else float(regime.problem["time.end"]) / STEP_COUNTS
    runs = arkbolt.compare(regime.problem, "--methods", ",".join(METHODS),
                           "--rtol" if adaptive else "--step", ",".join(map(str, values)))
    return {name: least_costs(runs, target) for name, target in TARGETS.items()}
