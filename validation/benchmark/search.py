"""The cases of the race, and the coarsest step or tolerance that reaches the error on one."""
import math
from dataclasses import dataclass, field, replace

from benchmark.drawn import draw_diodes
from benchmark.runs import (DEFAULT_STEPPING, MOST_REPEATS, RECORDS, SAMPLE_SECONDS, Records,
                            Refused, Result, Runner, Words, distance)

DRAWN = 2
ERROR = 1e-5
LEVELS = range(1, 70)
LEVEL_GAIN = 1.8  # about what one level does to the error
LIMIT = 40  # seconds for one run
REFERENCE_COST = 30  # times a run's seconds
MOST_FAILURES = 2  # of a reference: more mean a band of unstable steps


@dataclass(frozen=True)
class Problem:
    title: str
    file: str
    end: float
    words: Words
    linear: bool = False

    @property
    def is_device(self) -> bool:
        return any(key.startswith("device.") for key in self.words)


def well(epsilon: str) -> Problem:
    return Problem(f"well, eps = {epsilon}", "well-diffusive", 0.03,
                   {"model.epsilon": epsilon, "grid.cells": 200}, linear=True)


def device(title: str, file: str, end: float, words: Words) -> Problem:
    return Problem(title, file, end, {"grid.cells": 120, "grid.velocities": 48, **words})


def problems(seed: int) -> dict[str, Problem]:
    return {
        "well-1": well("1"), "well-0.015": well("0.015"), "well-1e-6": well("1e-6"),
        "diode": Problem("the paper's diode", "diode", 0.04, {"grid.cells": 200}),
        "hot-diode": device("`hot-diode`, switched on", "hot-diode", 1,
                            {"device.start": "equilibrium"}),
        "ramp": device("`relaxation-diode`, ramped", "relaxation-diode", 2.5,
                       {"device.voltage": "0.5*min(t, 1)"}),
        "schottky": device("`schottky-forward`, driven", "schottky-forward", 100,
                           {"device.voltage": "0.2*sin(t/20)^2"}),
        **{f"drawn-{seed}-{k}": device(f"drawn diode {k}, driven", "relaxation-diode",
                                       diode.transit, diode.words | diode.swing)
           for k, diode in enumerate(draw_diodes(seed, DRAWN), 1)}}


@dataclass(frozen=True)
class Entry:
    """A contender's settings. A higher level is a tighter tolerance, or more fixed steps."""
    contender: str
    words: Words
    fixed: bool
    level: int = 12

    @property
    def steps(self) -> int:
        return RECORDS * max(self.level, round(2 ** (self.level / 4)))

    @property
    def rtol(self) -> float:
        return float(f"{10 ** (-min(self.level, 48) / 4):.2g}")

    @property
    def is_explicit(self) -> bool:
        return self.words.get("time.implicit") == "none"

    def using(self, words: Words) -> "Entry":
        return replace(self, words=self.words | words)


@dataclass(frozen=True)
class Score:
    entry: Entry
    result: Result
    error: float

    @property
    def seconds(self) -> float:
        return self.result.cpu


def level_of(steps: float) -> int:
    return next(level for level in range(1, 400) if Entry("", {}, True, level).steps >= steps)


def cheapest(*scores: Score | None) -> Score | None:
    reached = [score for score in scores if score]
    return min(reached, key=lambda score: score.seconds) if reached else None


def jump(score: Score) -> int:
    """How many levels away the error is likely to be met."""
    if score.result.outcome == "late":
        return -3
    if not 0 < score.error < 1:
        return 3
    levels = math.log(score.error / ERROR, LEVEL_GAIN)
    if levels > 0:
        return min(math.ceil(levels), 12)
    at_stability_limit = score.entry.words.get("time.implicit") in ("none", "relaxation")
    return max(min(math.ceil(levels), -1), -2 if at_stability_limit and score.entry.fixed else -12)


@dataclass
class Case:
    runner: Runner
    key: str
    problem: Problem
    references: dict[str, Records] = field(default_factory=dict)

    def words(self, words: Words) -> Words:
        return DEFAULT_STEPPING | self.problem.words | {
            "time.end": self.problem.end, "grid.order": 5} | words

    def run(self, contender: str, words: Words) -> Result:
        return self.runner.run(contender, self.problem.file, self.words(words))

    def stable_steps(self, splitting: str, method: str) -> float:
        """Infinite if the model refuses the splitting."""
        try:
            words: Words = {"time.implicit": splitting, "time.method": method}
            return self.run("stable-steps", words).stable_steps
        except Refused:
            return math.inf

    def reference(self, splitting: str, seconds: float) -> Records:
        """Halves a fixed step until that changes the density by under a tenth of the error.

        Each splitting has its own, since their fluxes differ. Empty if none is found in time,
        which goes by the `seconds` of the first run that needs it.
        """
        if splitting not in self.references:
            method = "ark436l2sa" if splitting == "transport" else "bpr353"
            steps = RECORDS * max(2, math.ceil(self.stable_steps(splitting, method) / RECORDS))
            words: Words = {"time.implicit": splitting, "time.method": method,
                            "limit": min(LIMIT, 1 + REFERENCE_COST * seconds)}
            self.references[splitting] = []
            coarse: Records = []
            failures = 0
            while steps < 1e6:
                fine = self.run("arkbolt", words | {"time.step": self.problem.end / steps})
                failures += not fine.finished
                if fine.outcome == "late" or failures > MOST_FAILURES:
                    break
                if distance(coarse, fine.densities) < ERROR / 10:
                    self.references[splitting] = fine.densities
                    break
                coarse, steps = fine.densities, 2 * steps
        return self.references[splitting]

    def stepping(self, entry: Entry) -> Words:
        step: Words = {"time.step": self.problem.end / entry.steps}
        return entry.words | (step if entry.fixed else {"time.rtol": entry.rtol})

    def error(self, result: Result) -> float:
        return distance(result.densities,
                        self.reference(result.splitting, result.cpu) if result.finished else [])

    def attempt(self, entry: Entry, limit: float) -> Score:
        result = self.run(entry.contender, self.stepping(entry) | {"limit": limit})
        return Score(entry, result, self.error(result))

    def search(self, entry: Entry, limit: float) -> Score | None:
        """The lowest level that reaches the error, if a run there takes under `limit` seconds."""
        low, high = LEVELS.start - 1, LEVELS.stop  # too coarse; fine enough, or too slow
        best, level, late = None, entry.level, 0
        while high - low > 1 and late < 2:
            score = self.attempt(replace(entry, level=level), limit)
            if score.error <= ERROR:
                high, best = level, cheapest(best, score)
                if score.error > 0.7 * ERROR:
                    break
            elif score.result.outcome == "late":
                high, late = level, late + 1
            elif score.seconds > 0.85 * limit:
                break
            else:
                low = level
            level = min(max(level + jump(score), low + 1), high - 1)
        return best

    def confirm(self, score: Score | None, repeats: int = MOST_REPEATS) -> Score | None:
        """Repeats a short run, for its least time."""
        if not score or score.seconds > 2 * SAMPLE_SECONDS:
            return score
        words = self.words(self.stepping(score.entry))
        if score.entry.is_explicit:  # a model's check of its step can take far longer than the run
            words["runs"] = min(repeats, math.ceil(SAMPLE_SECONDS / score.seconds))
            repeats = 1
        result = self.runner.fastest(score.entry.contender, self.problem.file, words,
                                     repeats=repeats)
        return cheapest(score, replace(score, result=result))
