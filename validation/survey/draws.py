"""What a seed draws: its kind, its problem file, and its tolerance."""
from dataclasses import dataclass, replace
from typing import Callable, Optional, Union

from diodes import Diode, Units
from problem import Problem
from solutions import Posed
from survey import device_draws, extremes, scaled_draws
from survey.chance import Chance
from survey.extremes import Closed
from survey.waves import Wave

Drawing = Callable[[Chance], Union[Diode, Posed, Wave]]

# Of twenty seeds in a row, each kind takes so many.
KINDS: dict[str, tuple[int, Drawing]] = {
    "diode": (3, device_draws.channel), "Schottky diode": (1, device_draws.schottky),
    "bar": (1, device_draws.bar), "switched diode": (1, device_draws.switched),
    "barrier": (3, scaled_draws.barrier), "beam": (2, scaled_draws.beam),
    "thin source": (1, scaled_draws.thin_source), "drifting wave": (2, scaled_draws.drifting_wave),
    "faint wave": (1, scaled_draws.faint_wave), "faint bias": (1, scaled_draws.faint_bias),
    "slab": (3, scaled_draws.slab), "junction": (1, scaled_draws.junction)}
ROUND = [kind for kind, (share, _) in KINDS.items() for _ in range(share)]
PUBLISHED_FIRST, PUBLISHED_COUNT = 14000, 300
FIRST_EXTREME = 1_000_000  # the seeds from here on draw the kinds of extremes.py
EXTREME_SHARE = 0.2  # of a survey
SCALED_TOLERANCE, DEVICE_TOLERANCE = 1e-2, 1e-3  # the defaults of the two kinds of file
NAMED_MESH = 0.1  # the share of files without Poisson that name their cells; a miss must then warn


@dataclass(frozen=True)
class Drawn:
    kind: str
    file: Problem  # what arkbolt reads
    tolerance: float
    source: Union[Posed, Wave, Closed]  # what the reference is made from
    units: Units = Units()


def seeds_of_survey(first: int = PUBLISHED_FIRST, count: int = PUBLISHED_COUNT) -> list[int]:
    extreme = round(EXTREME_SHARE * count)
    return [*range(first, first + count - extreme),
            *range(FIRST_EXTREME + first, FIRST_EXTREME + first + extreme)]


def with_tolerance(drawn: Drawn, tolerance: Optional[float]) -> Drawn:
    if tolerance is None:
        return drawn
    return replace(drawn, file={**drawn.file, "grid.tolerance": tolerance}, tolerance=tolerance)


def draw_extreme(seed: int) -> Drawn:
    chance, kind = Chance(seed), list(extremes.KINDS)[seed % len(extremes.KINDS)]
    closed = extremes.KINDS[kind](chance)
    tolerance = DEVICE_TOLERANCE if "device.length" in closed.problem else SCALED_TOLERANCE
    return with_tolerance(Drawn(kind, closed.problem, tolerance, closed), chance.pick((None, 1e-3)))


def draw(seed: int) -> Drawn:
    if seed >= FIRST_EXTREME:
        return draw_extreme(seed)
    chance, kind = Chance(seed), ROUND[seed % len(ROUND)]
    subject = KINDS[kind][1](chance)
    if isinstance(subject, Diode):
        records: Problem = {"output.snapshots": 2} if subject.end else {}
        posed = subject.posed()
        drawn = Drawn(kind, {**subject.device_file(), **records}, DEVICE_TOLERANCE,
                      replace(posed, problem={**posed.problem, **records}), subject.units())
        return with_tolerance(drawn, chance.pick((None, None, None, 1e-2)))
    file = (subject.posed() if isinstance(subject, Wave) else subject).problem
    if "poisson.gamma" not in file and chance.happens(NAMED_MESH):
        file = {**file, "grid.cells": chance.pick((30, 60, 100))}
    tightest = 1e-4 if isinstance(subject, Wave) else 1e-3
    return with_tolerance(Drawn(kind, file, SCALED_TOLERANCE, subject),
                          chance.pick((None, None, 1e-3, tightest)))
