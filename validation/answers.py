"""The reference densities of the random problems: stored for the first seeds, else computed."""
import math
import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np

from draws import draw_problem
from problem import text
from profiles import FOLDER, Reference, cell_means, coarsen, relative_error
from reference.solver import Array

PATH = FOLDER / "survey.csv"
STORED_SEEDS = range(200)
CELLS = 100  # the command's default
# The elements and steps double until the density moves by less than SETTLED. If it moves by more
# than HOPELESS, the velocity rule has growing modes, and no resolution helps.
RESOLUTIONS, SETTLED, HOPELESS = (16, 32, 64, 128), 1e-3, 0.5


@dataclass(frozen=True)
class Answer:
    density: Array
    doubt: float  # its distance from the density at half the resolution


def solve_at(seed: int, resolution: int) -> Array:
    reference = Reference(str(seed), draw_problem(seed), resolution, resolution // 2, degree=2)
    try:
        return coarsen(cell_means(reference.solve())[0], CELLS)
    except RuntimeError:  # a singular matrix, after a blow-up
        return np.full(CELLS, math.nan)


def compute(seed: int) -> Answer:
    with np.errstate(all="ignore"):
        finer = solve_at(seed, RESOLUTIONS[0])
        for resolution in RESOLUTIONS[1:]:
            coarser, finer = finer, solve_at(seed, resolution)
            doubt = relative_error(coarser, finer)
            if not SETTLED <= doubt <= HOPELESS:
                break
    return Answer(finer, doubt)


def checksum(seed: int) -> int:
    return zlib.crc32(text(draw_problem(seed)).encode())


def write(answers: dict[int, Answer]) -> None:
    PATH.write_text(f"# seed, checksum of its problem, doubt, {CELLS} cell means of the density\n"
                    + "".join(f"{seed},{checksum(seed)},{answer.doubt:.1e},"
                              + ",".join(f"{mean:.6g}" for mean in answer.density) + "\n"
                              for seed, answer in answers.items()))


@cache
def stored() -> dict[int, Answer]:
    """Leaves out a line whose seed now draws another problem."""
    return {int(line[0]): Answer(line[3:], float(line[2]))
            for line in np.loadtxt(PATH, delimiter=",") if line[1] == checksum(int(line[0]))}


def answer(seed: int) -> Answer:
    return stored().get(seed) or compute(seed)
