"""The references of the random problems: read from a store if it has them, else computed."""
import math
import zlib
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Iterable, Optional, Sequence

import numpy as np

from problem import text
from profiles import FOLDER
from reference.line import Line
from reference.solver import Array
from solutions import Posed, Solution, refine
from survey.draws import Drawn
from survey.extremes import Closed
from survey.waves import Wave

PUBLISHED = FOLDER / "survey.npz"
# Refining stops once a level agrees with the one before to this share of the tolerance. The later
# levels are dear, above all in time, so they serve only where much doubt is left.
SETTLED_STEADY, SETTLED_IN_TIME = (0.01, 0.01, 0.2, math.inf), (0.02, 1, math.inf)
LEAST_DOUBT = 3e-7  # the store keeps single precision


@dataclass(frozen=True)
class Answer:
    solution: Solution
    doubts: tuple[float, float]  # its distance from the level before, in the density and the flux


def settle(solutions: Iterable[Solution], targets: Sequence[float],
           least_doubt: float) -> Optional[Answer]:
    answer = None
    for target, (coarser, solution) in zip(targets, pairwise(solutions)):
        density, flux = solution.distance(coarser)
        answer = Answer(solution, (density + least_doubt, flux + least_doubt))
        if max(answer.doubts) < target:
            break
    return answer if answer and math.isfinite(sum(answer.doubts)) else None


def compute(drawn: Drawn) -> Optional[Answer]:
    """None if the solver is stuck."""
    source = drawn.source
    assert not isinstance(source, Closed)
    with np.errstate(all="ignore"):
        if isinstance(source, Wave):
            return settle(source.refine(), [math.inf], LEAST_DOUBT + source.neglected)
        shares = SETTLED_STEADY if source.end == math.inf else SETTLED_IN_TIME
        return settle((solution for solution, _, _ in refine(source)),
                      [share * drawn.tolerance for share in shares], LEAST_DOUBT)


def key(drawn: Drawn) -> str:
    """A seed that draws another problem no longer finds its old answer."""
    return f"{zlib.crc32(text(drawn.file).encode()):08x}"


def pack(answer: Optional[Answer]) -> Array:
    if answer is None:
        return np.zeros(0, np.float32)
    solution, edges = answer.solution, answer.solution.x.edges
    rounded = edges.astype(np.float32)  # the cells at x = 1 need the remainder too
    return np.asarray(np.r_[solution.x.degree, len(edges), answer.doubts, rounded, edges - rounded,
                            np.c_[solution.flux_left, solution.density,
                                  solution.flux_slope].ravel()],
                      np.float32)


def unpack(packed: Array) -> Optional[Answer]:
    if not packed.size:
        return None
    numbers, faces = packed.astype(float), int(packed[1])
    x = Line(numbers[4:4 + 2 * faces].reshape(2, -1).sum(axis=0), int(packed[0]))
    records = numbers[4 + 2 * faces:].reshape(-1, 1 + 2 * len(x.node))
    density, slope = np.split(records[:, 1:], 2, axis=1)
    return Answer(Solution(x, density, records[:, 0], slope), (numbers[2], numbers[3]))


def find(drawn: Drawn, cache: Path) -> Array:
    """The packed answer. A new one is kept in the folder `cache`."""
    if PUBLISHED.exists():
        with np.load(PUBLISHED) as store:
            if key(drawn) in store:
                return np.asarray(store[key(drawn)])
    path = cache / f"{key(drawn)}.npy"
    if not path.exists():
        packed = pack(compute(drawn))
        cache.mkdir(parents=True, exist_ok=True)
        np.save(path, packed)
    return np.asarray(np.load(path))


def publish(draws: Iterable[Drawn], cache: Path) -> None:
    """Waves are left out: they take more room than time."""
    np.savez_compressed(PUBLISHED, **{key(drawn): find(drawn, cache) for drawn in draws
                                      if isinstance(drawn.source, Posed)})
