"""Random silicon devices with phonons. Each is judged by itself on much finer grids, so this tests
the choice of grids and the estimate; Monte Carlo tests the equations, in studies/silicon.py."""
import math
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from checks import Bounded, Row, count
from command import Arkbolt, Run, RunFailed, processor_seconds
from diodes import layers
from problem import Problem, text
from reference.solver import Array
from survey.chance import Chance, short
from survey.trials import SILENT_FACTOR

SEEDS = range(100)
TOLERANCE = 1e-3
MOMENTA_CELLS = 48
LEAN_SIZE, LEAN_DIRECTIONS, LEAN_LEVEL = 1e5, 8, 2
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


def own_grids(problem: Problem, run: Run, folder: Path) -> Problem:
    faces = run.variables["face"]
    spacing = folder / "spacing.csv"
    widths = np.diff(faces)
    rows = np.c_[faces[:-1] + 1e-3 * widths, faces[1:] - 1e-3 * widths].ravel()
    rows[0], rows[-1] = faces[0], faces[-1]
    np.savetxt(spacing, np.c_[rows, widths.repeat(2)], delimiter=",")
    return {**problem, "grid.tolerance": "off", "grid.spacing": f"file:{spacing}",
            **{f"grid.{key}": run.keys[f"grid.{key}"]
               for key in ("cells", "directions", "energy_level", "energy_max")}}


def finer_momenta(arkbolt: Arkbolt, own: Problem, levels: int) -> Run:
    """With more directions, a higher top, and as many of these further levels as fit."""
    try:
        return arkbolt.run({**own, "grid.directions": min(int(own["grid.directions"]) + 8, 32),
                            "grid.energy_level": min(int(own["grid.energy_level"]) + levels, 6),
                            "grid.energy_max": 1.3 * float(own["grid.energy_max"])})
    except RunFailed:
        if levels == 1:
            raise
        return finer_momenta(arkbolt, own, levels - 1)


def references(arkbolt: Arkbolt, own: Problem, run: Run) -> list[tuple[Run, Run]]:
    """Pairs, of which the second has a third of each cell, or finer momenta. Each pair takes
    fewer of the other, so that it fits in memory."""
    cells, directions = int(own["grid.cells"]), int(own["grid.directions"])
    lean, base = own, run
    if cells * directions * run.variables["kinetic_energy"].size > LEAN_SIZE:
        lean = {**own, "grid.directions": min(directions, LEAN_DIRECTIONS),
                "grid.energy_level": min(int(own["grid.energy_level"]), LEAN_LEVEL)}
        base = arkbolt.run(lean)
    few: Problem = {**own, "grid.cells": min(cells, MOMENTA_CELLS)}
    return [(base, arkbolt.run({**lean, "grid.cells": 3 * cells})),
            (arkbolt.run(few), finer_momenta(arkbolt, few, 2))]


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


def try_seed(arkbolt: Arkbolt, folder: Path, seed: int) -> Trial:
    """Leaves the problem file in the folder. Only a silent run needs references."""
    problem, before = draw(seed), processor_seconds()
    (folder / f"{seed}.ini").write_text(text(problem))
    try:
        run = arkbolt.run(problem)
    except RunFailed:
        return Trial(seed, processor_seconds() - before, trouble="failed")
    trial = Trial(seed, processor_seconds() - before, trouble=" ".join(run.warnings))
    if trial.trouble:
        return trial
    try:
        with TemporaryDirectory() as scratch:
            pairs = references(arkbolt, own_grids(problem, run, Path(scratch)), run)
    except RunFailed:
        return trial
    faces = run.variables["face"]
    missed = np.sum([held(fine, faces) - held(base, faces) for base, fine in pairs], axis=0)
    density = abs(missed).sum() / held(run, faces).sum()
    current = abs(math.prod(fine.last("current") / base.last("current")
                            for base, fine in pairs) - 1)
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
        "of those, warned only that the device is unstable":
            {"value": str(sum(trial.trouble == "unstable-state" for trial in trials))},
        "worst silent error / tolerance": {"value": f"{max(worst, default=0):.2g}"},
        "median run, processor seconds":
            {"value": f"{np.median([trial.seconds for trial in trials]):.1f}"},
        "longest run, processor seconds":
            {"value": Bounded(max(trial.seconds for trial in trials), MOST_SECONDS, style=".0f")}}


def notable(trials: Sequence[Trial]) -> dict[str, Row]:
    return {f"seed {trial.seed}": trial.row() for trial in trials
            if trial.trouble or not trial.errors or max(trial.errors) > TOLERANCE}
