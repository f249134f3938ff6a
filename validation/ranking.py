"""Which pair of tables reaches an error at the least cost, from the output of arkbolt compare."""
import math
from dataclasses import dataclass

import numpy as np

from checks import Row
from command import Arkbolt
from problem import Problem, physics, read

# The implicit stages of each pair.
METHODS = {"ars222": 2, "bpr353": 4, "ars443": 4, "ark324l2sa": 3, "ark436l2sa": 5, "ark437l2sa": 6,
           "ark548l2sa": 7, "ark548l2sab": 7}
TARGETS = {"1e-4": 1e-4, "1e-6": 1e-6}
TIE = 1.1  # costs within this factor share the first place
TOLERANCES = np.geomspace(1e-1, 1e-7, 13)
STEP_COUNTS = np.geomspace(2, 1024, 19).round()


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


def cost_to_reach(target: float, runs: list[tuple[int, float]]) -> float:
    """From runs as (cost, error): the cheapest within the target, interpolated on logarithmic
    scales towards the next cheaper one, unless that one is more than twice as cheap."""
    within = [run for run in runs if run[1] <= target]
    if not within:
        return math.inf
    cost, error = min(within)
    cheaper = [run for run in runs if cost / 2 <= run[0] < cost]
    if not cheaper or error == 0:
        return cost
    low_cost, high_error = max(cheaper)
    share = math.log(target / error) / math.log(high_error / error)
    return float(cost * (low_cost / cost)**share)


def stages(run: dict[str, str]) -> int:
    """Not implicit_evals: a linear stage can be solved without an evaluation."""
    return (int(run["steps"]) + int(run["rejected_steps"])) * METHODS[run["method"]]


def least_costs(runs: list[dict[str, str]], target: float) -> Row:
    """Each method's implicit stages to the target; those near the least are in bold."""
    costs = {method: cost_to_reach(target, [
        (stages(run), float(run["error"])) for run in runs
        if run["method"] == method and run["status"] == "complete"]) for method in METHODS}
    return {method: "-" if cost == math.inf else
            f"**{cost:.0f}**" if cost <= TIE * min(costs.values()) else f"{cost:.0f}"
            for method, cost in costs.items()}


def rank(arkbolt: Arkbolt, adaptive: bool, regime: Regime) -> dict[str, Row]:
    """A row for each target."""
    values = TOLERANCES if adaptive else float(regime.problem["time.end"]) / STEP_COUNTS
    runs = arkbolt.compare(regime.problem, "--methods", ",".join(METHODS),
                           "--rtol" if adaptive else "--step", ",".join(map(str, values)))
    return {name: least_costs(runs, target) for name, target in TARGETS.items()}
