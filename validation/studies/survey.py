"""Random problems at default settings: a run is accurate, or it says that it may not be."""
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from answers import answer
from checks import Row, count
from command import Arkbolt, Run, RunFailed
from draws import draw_problem
from problem import Problem, text
from profiles import relative_error

WRONG, ACCURATE = 1e-2, 1e-3
FINER_RULE: Problem = {"grid.rule": "half-range", "grid.velocities": 24}
STEP_LIMIT: Problem = {"time.max_steps": 5000}  # a run that crawls counts as failed


def cause(failure: str) -> str:
    """The command's last message, without its figures and its remedy."""
    return ". ".join(sentence.partition(":")[0]
                     for sentence in failure.rpartition("error: ")[2].split(". "))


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
    def coarse_rule(self) -> bool:
        return self.silent and not self.rule_error <= WRONG

    @property
    def false_alarm(self) -> bool:
        return bool(self.warnings) and self.error < ACCURATE and self.rule_error < ACCURATE

    def row(self) -> Row:
        if self.failure:
            return {"eps": str(self.problem["model.epsilon"]),
                    "outcome": cause(self.failure)}
        return {"eps": str(self.problem["model.epsilon"]), "error": f"{self.error:.1e}",
                "reference's doubt": f"{self.doubt:.0e}", "rule's error": f"{self.rule_error:.0e}",
                "steps": str(self.steps), "outcome": " ".join(self.warnings) or "no warning"}


def rule_error(arkbolt: Arkbolt, problem: Problem, run: Run) -> float:
    """What the reference cannot show, since it shares the run's velocity rule."""
    try:
        return relative_error(run.density, arkbolt.run({**problem, **FINER_RULE}).density)
    except RunFailed:
        return math.inf


def try_problem(arkbolt: Arkbolt, folder: Path, seed: int) -> Trial:
    """Leaves the problem file in the folder."""
    problem = {**draw_problem(seed), **STEP_LIMIT}
    (folder / f"{seed}.ini").write_text(text(problem))
    try:
        run = arkbolt.run(problem)
    except RunFailed as failure:
        return Trial(seed, problem, failure=str(failure))
    reference = answer(seed)
    return Trial(seed, problem, relative_error(run.density, reference.density), reference.doubt,
                 rule_error(arkbolt, problem, run), run.steps, run.warnings)


def by_error(group: list[Trial]) -> Row:
    accurate = sum(trial.error < ACCURATE for trial in group)
    wrong = sum(not trial.error <= WRONG for trial in group)
    return {"runs": str(len(group)), "error < 1e-3": str(accurate),
            "1e-3 to 1e-2": str(len(group) - accurate - wrong), "> 1e-2": str(wrong)}


def spread(group: list[Trial]) -> Row:
    if not group:
        return {}
    errors, steps = [trial.error for trial in group], [trial.steps for trial in group]
    return {"median error": f"{np.median(errors):.1e}", "worst": f"{np.max(errors):.1e}",
            "median steps": f"{np.median(steps):.0f}", "most": str(max(steps))}


def summary(trials: list[Trial]) -> dict[str, Row]:
    silent = [trial for trial in trials if trial.silent]
    warned = [trial for trial in trials if trial.warnings]
    return {"no warning": {**by_error(silent), **spread(silent),
                           "> 1e-2": count(sum(trial.missed for trial in trials), at_most=0)},
            "warned": {**by_error(warned), **spread(warned)},
            "failed": {"runs": str(sum(bool(trial.failure) for trial in trials))}}


def by_warning(trials: list[Trial]) -> dict[str, Row]:
    groups = {name: [trial for trial in trials if name in trial.warnings]
              for name in sorted({name for trial in trials for name in trial.warnings})}
    return {name: {**by_error(group), "false alarms": str(sum(t.false_alarm for t in group))}
            for name, group in groups.items()}
