"""Runs the random problems, and judges each run and its estimate by the reference."""
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Sequence

import numpy as np

from checks import Bounded, Row, count
from command import Arkbolt, RunFailed
from problem import text
from survey import answers
from survey.draws import draw
from survey.extremes import Closed

QUANTITIES = ("density", "flux")
SILENT_FACTOR = 3  # times the tolerance: a larger error must come with a warning
ESTIMATE_FACTOR = 5  # an estimate within this factor of the error is good
TELLING = 3  # a reference can tell an error that is this many times its own doubt
MOST_FAILED, MOST_NEEDLESS, LEAST_GOOD = 0.01, 0.05, 0.9  # shares
UNKNOWN = (math.nan, math.nan)


@dataclass(frozen=True)
class Trial:
    """Each pair is of the density and of the flux."""
    seed: int
    kind: str
    tolerance: float
    errors: tuple[float, float] = UNKNOWN
    estimates: tuple[float, float] = UNKNOWN
    doubts: tuple[float, float] = (math.inf, math.inf)
    warnings: tuple[str, ...] = ()
    failure: str = ""
    grids: str = ""
    names_mesh: bool = False

    @property
    def silent(self) -> bool:
        return not self.failure and not self.warnings

    @property
    def gave_up(self) -> bool:
        """A search that reaches its budget is among these."""
        return bool(self.failure) or ("inaccurate" in self.warnings and not self.names_mesh)

    @property
    def judged(self) -> bool:
        return not self.failure and max(self.doubts) <= self.tolerance

    @property
    def missed(self) -> bool:
        """A reference that is too coarse to judge by still shows an error far beyond its doubt."""
        leeway = 0 if self.judged else 2 * max(self.doubts)
        return self.silent and leeway < math.inf and not all(
            error <= SILENT_FACTOR * self.tolerance + leeway for error in self.errors)

    @property
    def needless(self) -> bool:
        return bool(self.warnings) and max(self.errors) <= self.tolerance

    def told(self, quantity: int) -> bool:
        return self.errors[quantity] > TELLING * self.doubts[quantity]

    def well_estimated(self, quantity: int) -> bool:
        return (1 / ESTIMATE_FACTOR <= self.estimates[quantity] / self.errors[quantity]
                <= ESTIMATE_FACTOR)

    def row(self) -> Row:
        row: Row = {"kind": self.kind, "tolerance": f"{self.tolerance:g}"}
        if self.failure:
            return {**row, "outcome": self.failure.rpartition("error: ")[2].partition(". ")[0]}
        for name, pair in (("errors", self.errors), ("estimates", self.estimates),
                           ("doubts", self.doubts)):
            row[name] = "{:.1e}, {:.1e}".format(*pair)
        return {**row, "grids": self.grids, "outcome": " ".join(self.warnings) or "no warning"}


def try_seed(arkbolt: Arkbolt, folder: Path, cache: Path, seed: int) -> Trial:
    """Leaves the problem file in the folder."""
    drawn = draw(seed)
    trial = Trial(seed, drawn.kind, drawn.tolerance, names_mesh="grid.cells" in drawn.file)
    unit = drawn.units
    (folder / f"{seed}.ini").write_text(text(drawn.file))
    try:
        run = arkbolt.run(drawn.file)
    except RunFailed as failure:
        return replace(trial, failure=str(failure))
    trial = replace(trial, estimates=run.estimates, warnings=run.warnings,
                    grids=f"{len(run.density)} × {len(run.variables['v'])}")
    if isinstance(closed := drawn.source, Closed):
        error = abs(run.last(closed.variable) / closed.value - 1)
        return replace(trial, doubts=(closed.doubt, closed.doubt),
                       errors=(error, 0) if closed.variable == "mass" else (0, error))
    answer = answers.unpack(answers.find(drawn, cache))
    if not answer:
        return trial
    later = slice(-len(answer.solution.density), None)  # the records after t = 0
    return replace(trial, doubts=answer.doubts, errors=answer.solution.errors(
        run.variables["face"] / unit.length, run.variables["density"][later] / unit.density,
        run.variables["face_flux"][later] / unit.flux))


def share(marks: Sequence[bool], at_most: float = math.inf, at_least: float = -math.inf) -> Row:
    return {"count": f"{sum(marks)} of {len(marks)}",
            "share": Bounded(float(np.mean(marks)), at_most, at_least, ".3f") if marks else ""}


def good_estimates(trials: Sequence[Trial], quantity: int) -> Row:
    return share([trial.well_estimated(quantity) for trial in trials if trial.told(quantity)],
                 at_least=LEAST_GOOD)


def summary(trials: Sequence[Trial]) -> dict[str, Row]:
    return {
        "silent, and over 3 times the tolerance off":
            {"count": count(sum(trial.missed for trial in trials), at_most=0), "share": ""},
        "failed, or gave up its search": share([trial.gave_up for trial in trials], MOST_FAILED),
        "warned, though within the tolerance":
            share([trial.needless for trial in trials], MOST_NEEDLESS),
        "estimate of the density within a factor of 5": good_estimates(trials, 0),
        "estimate of the flux within a factor of 5": good_estimates(trials, 1),
        "reference's doubt over the tolerance":
            {"count": str(sum(not trial.judged and not trial.failure for trial in trials))}}


def of_kind(group: Sequence[Trial]) -> Row:
    shares = [max(trial.errors) / trial.tolerance for trial in group if trial.silent
              and trial.judged]
    return {"runs": str(len(group)), "warned": str(sum(bool(trial.warnings) for trial in group)),
            "failed": str(sum(bool(trial.failure) for trial in group)),
            "median error / tolerance": f"{np.median(shares):.2g}" if shares else "",
            "worst": f"{max(shares):.2g}" if shares else ""}


def by_kind(trials: Sequence[Trial]) -> dict[str, Row]:
    return {kind: of_kind([trial for trial in trials if trial.kind == kind])
            for kind in dict.fromkeys(trial.kind for trial in trials)}


def notable(trials: Sequence[Trial]) -> dict[str, Row]:
    """All but those that met their tolerance without a warning."""
    return {f"seed {trial.seed}": trial.row() for trial in trials
            if not (trial.silent and trial.judged and max(trial.errors) <= trial.tolerance)}
