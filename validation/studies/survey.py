"""Random problems at default settings: a run is accurate, or it says that it may not be."""
import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from checks import Row, count
from command import Arkbolt, Run, RunFailed
from draws import draw_problem
from problem import Problem, text
from profiles import Reference, relative_error

CELLS = 100  # the default
WRONG, ACCURATE = 1e-2, 1e-3
# The reference's elements and steps double until the density moves by less than SETTLED. A run that
# fails or warns makes no promise, so it gets only the first two.
RESOLUTIONS, SETTLED = (16, 32, 64, 128), 1e-3
FINER_RULE: Problem = {"grid.rule": "half-range", "grid.velocities": 24}
STEP_LIMIT: Problem = {"time.max_steps": 5000}  # a run that crawls counts as failed


@dataclass(frozen=True)
class Trial:
    seed: int
    problem: Problem
    error: float = math.nan
    doubt: float = math.nan  # the reference's distance from the one at half its resolution
    rule_error: float = math.nan  # the run's distance from one with FINER_RULE
    steps: int = 0
    warnings: tuple[str, ...] = ()
    failure: str = ""

    @property
    def silent(self) -> bool:
        return not self.failure and not self.warnings

    @property
    def missed(self) -> bool:
        """The reference's doubt counts against the run."""
        return self.silent and not self.error + self.doubt <= WRONG

    @property
    def false_alarm(self) -> bool:
        return bool(self.warnings) and self.error < ACCURATE and self.rule_error < ACCURATE

    def row(self) -> Row:
        return {"eps": str(self.problem["model.epsilon"]), "error": f"{self.error:.1e}",
                "reference's doubt": f"{self.doubt:.0e}", "rule's error": f"{self.rule_error:.0e}",
                "steps": str(self.steps),
                "outcome": "failed" if self.failure else " ".join(self.warnings) or "no warning"}


def cached(reference: Reference, resolution: int) -> Reference:
    refined = replace(reference, name=f"{reference.name}-{resolution}", elements=resolution,
                      steps=resolution // 2)
    if not refined.is_current():
        with np.errstate(all="ignore"):  # a strong field can blow the velocity rule up
            refined.write()
    return refined


def settle(reference: Reference, resolutions: tuple[int, ...]) -> tuple[Reference, float]:
    finer = cached(reference, resolutions[0])
    for resolution in resolutions[1:]:
        coarser, finer = finer, cached(reference, resolution)
        doubt = relative_error(coarser.density(CELLS), finer.density(CELLS))
        if doubt < SETTLED:
            break
    return finer, doubt


def rule_error(arkbolt: Arkbolt, problem: Problem, run: Run) -> float:
    """What the reference cannot show, since it shares the run's velocity rule."""
    try:
        return relative_error(run.density, arkbolt.run({**problem, **FINER_RULE}).density)
    except RunFailed:
        return math.inf


def try_problem(arkbolt: Arkbolt, folder: Path, seed: int) -> Trial:
    """Leaves the problem file and the references in the folder."""
    problem = {**draw_problem(seed), **STEP_LIMIT}
    (folder / f"{seed}.ini").write_text(text(problem))
    try:
        run = arkbolt.run(problem)
    except RunFailed as failure:
        return Trial(seed, problem, failure=str(failure))
    reference = Reference(str(seed), problem, degree=2, folder=folder / "references")
    reference, doubt = settle(reference, RESOLUTIONS[:2] if run.warnings else RESOLUTIONS)
    return Trial(seed, problem, reference.error(run.density), doubt,
                 rule_error(arkbolt, problem, run), run.steps, run.warnings)


def summary(trials: list[Trial]) -> dict[str, Row]:
    def by_error(group: list[Trial]) -> Row:
        accurate = sum(trial.error < ACCURATE for trial in group)
        wrong = sum(not trial.error <= WRONG for trial in group)
        return {"runs": str(len(group)), "error < 1e-3": str(accurate),
                "1e-3 to 1e-2": str(len(group) - accurate - wrong), "> 1e-2": str(wrong)}

    return {"no warning": {**by_error([trial for trial in trials if trial.silent]),
                           "> 1e-2": count(sum(trial.missed for trial in trials), at_most=0)},
            "warned": by_error([trial for trial in trials if trial.warnings]),
            "failed": {"runs": str(sum(bool(trial.failure) for trial in trials))}}
