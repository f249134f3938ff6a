"""Random silicon devices with phonons. Each is judged by itself on much finer grids, so this tests
the choice of grids and the estimate; Monte Carlo tests the equations, in studies/silicon.py."""
import math
import resource
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from checks import Bounded, Row, count
from command import Arkbolt, Run, RunFailed
from diodes import layers
from problem import Problem, text
from reference.solver import Array
from survey.chance import Chance, short
from survey.trials import SILENT_FACTOR

SEEDS = range(100)
TOLERANCE = 1e-3
MOMENTA_CELLS = 48
MOST_TROUBLED, MOST_SECONDS = 3, 60


def doping_keys(chance: Chance, length: float) -> Problem:
    """A bar, a graded bar, a Schottky diode, or n+ n n+ with abrupt or smooth junctions."""
    kind = chance.pick(("bar", "graded", "schottky", "abrupt", "abrupt", "abrupt", "smooth"))
    low, high = sorted((chance.scale(1e13, 1e20), chance.scale(1e16, 1e20)))
    start, end = short(length * chance.between(0.1, 0.4)), short(length * chance.between(0.6, 0.9))
    edge = short(length * chance.scale(0.005, 0.03))
    right = chance.pick((high, high, short(math.sqrt(low * high))))
    if kind == "schottky":
        return {"device.doping": chance.scale(1e14, 1e18),
                "device.right_barrier": chance.between(0.3, 0.8)}
    return {"device.doping": {
        "bar": f"{low:g}",
        "graded": f"{low:g}*({high:g}/{low:g})^(x/{length})",
        "abrupt": layers((high, low, right), (start, end)),
        "smooth": f"{low:g} + {high / 2:g}*(1 - tanh((x - {start})/{edge}))"
                  f" + {right / 2:g}*(1 + tanh((x - {end})/{edge}))"}[kind]}


def draw(seed: int) -> Problem:
    chance = Chance(seed)
    length = chance.scale(0.01, 100)
    keys = doping_keys(chance, length)
    mean_field = chance.signed(100, 2e5)
    return {"device.length": length, **keys, "device.voltage": short(1e-4 * mean_field * length),
            "device.temperature": chance.pick((300, 77, chance.between(77, 500))),
            "time.end": "steady"}


def finer(problem: Problem, run: Run, folder: Path) -> tuple[Problem, Problem, Problem]:
    """With a third of each cell. Then, on a mesh that fits in memory, with the run's own momenta,
    and with more directions and energies and a higher top."""
    faces, used = run.variables["face"], run.keys
    spacing = folder / "spacing.csv"
    widths = np.diff(faces)
    rows = np.c_[faces[:-1] + 1e-3 * widths, faces[1:] - 1e-3 * widths].ravel()
    rows[0], rows[-1] = faces[0], faces[-1]
    np.savetxt(spacing, np.c_[rows, widths.repeat(2)], delimiter=",")
    own: Problem = {
        **problem, "grid.tolerance": "off", "grid.spacing": f"file:{spacing}",
        **{f"grid.{key}": used[f"grid.{key}"]
           for key in ("cells", "directions", "energy_level", "energy_max")}}
    few: Problem = {**own, "grid.cells": min(len(widths), MOMENTA_CELLS)}
    return ({**own, "grid.cells": 3 * len(widths)}, few,
            {**few, "grid.directions": min(int(used["grid.directions"]) + 8, 32),
             "grid.energy_level": min(int(used["grid.energy_level"]) + 2, 6),
             "grid.energy_max": 1.3 * float(used["grid.energy_max"])})


def held(run: Run, faces: Array) -> Array:
    """The electrons between each two faces."""
    own = run.variables["face"]
    left = np.r_[0, np.cumsum(run.density * np.diff(own))]
    return np.asarray(np.diff(CubicSpline(own, left)(faces)))


@dataclass(frozen=True)
class Trial:
    seed: int
    seconds: float = 0
    errors: tuple[float, ...] = ()  # of the density and of the current
    trouble: str = ""  # a failure or the warnings

    def row(self) -> Row:
        return {"errors": ", ".join(f"{error:.1e}" for error in self.errors),
                "seconds": f"{self.seconds:.1f}", "outcome": self.trouble or "no warning"}


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def try_seed(arkbolt: Arkbolt, folder: Path, seed: int) -> Trial:
    """Leaves the problem file in the folder."""
    problem, before = draw(seed), processor_seconds()
    (folder / f"{seed}.ini").write_text(text(problem))
    try:
        run = arkbolt.run(problem)
    except RunFailed as failure:
        return Trial(seed, processor_seconds() - before, trouble=str(failure)[-200:])
    trial = Trial(seed, processor_seconds() - before, trouble=" ".join(run.warnings))
    try:
        with TemporaryDirectory() as scratch:
            mesh, few, momenta = map(arkbolt.run, finer(problem, run, Path(scratch)))
    except RunFailed:
        return trial
    faces = run.variables["face"]
    own = held(run, faces)
    missed: Array = held(mesh, faces) - own + held(momenta, faces) - held(few, faces)
    density = abs(missed).sum() / own.sum()
    current = abs(mesh.last("current") / run.last("current")
                  * momenta.last("current") / few.last("current") - 1)
    return replace(trial, errors=(float(density), current))


def summary(trials: Sequence[Trial]) -> dict[str, Row]:
    silent = [trial for trial in trials if not trial.trouble]
    worst = [max(trial.errors) / TOLERANCE for trial in silent if trial.errors]
    return {
        "silent, and over 3 times the tolerance off":
            {"value": count(sum(share > SILENT_FACTOR for share in worst), at_most=0)},
        "silent, with no answer on the finer grids":
            {"value": count(len(silent) - len(worst), at_most=0)},
        "failed or warned": {"value": count(len(trials) - len(silent), MOST_TROUBLED)},
        "worst silent error / tolerance": {"value": f"{max(worst, default=0):.2g}"},
        "longest run, processor seconds":
            {"value": Bounded(max(trial.seconds for trial in trials), MOST_SECONDS, style=".0f")}}
