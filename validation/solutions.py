"""Solves a problem with reference/device.py on finer and finer elements."""
import math
from dataclasses import dataclass, replace
from typing import Iterator, Optional, Sequence

import numpy as np

from problem import Problem, device, evaluate
from reference import states
from reference.device import DENSITY, Device, System
from reference.line import Line, graded, speeds
from reference.solver import Array, Function

SAMPLES = np.linspace(0, 1, 401)  # where the data are looked at, to lay the elements out
VELOCITY_DEGREE = 3
FIRST_STEP = 1e-3  # of the later ones, where a run with Poisson starts off equilibrium
# The flux in a neutral region errs in proportion to the last step, so short ones end each record.
LAST_STEPS = [0.03, 0.03]


@dataclass(frozen=True)
class Level:
    fineness: float  # of the mesh; see graded()
    degree: int
    width: float  # of an element in v
    halvings: int  # of the slowest element
    steps: int
    # Round-off grows as 1/eps^2, so a smaller eps is raised to this. It differs from level to
    # level, so that their distance includes what that costs.
    least_eps: float


LEVELS = (Level(0.6, 2, 1.6, 0, 8, 3e-5), Level(0.9, 3, 1.2, 1, 12, 1e-5),
          Level(1.3, 3, 0.9, 2, 18, 4e-6), Level(1.7, 4, 0.65, 3, 30, 2e-6),
          Level(2.6, 4, 0.45, 4, 48, 1e-6))


@dataclass(frozen=True)
class Posed:
    """A scaled problem, and what the solver must be told about its data."""
    problem: Problem
    layers: Sequence[tuple[float, float]] = ()  # places and widths
    jumps: Sequence[float] = ()  # in x
    speed_jumps: Sequence[float] = ()
    fastest: float = 0  # the drift of data that depend on v
    starts_steady: bool = False
    sketch: str = "0"  # of the potential, with Poisson: it lays out the first mesh
    # The same without its drive. The flux there is the elements' error, which drowns a faint one.
    at_rest: Optional[Problem] = None
    neutral: tuple[bool, bool] = (False, False)  # these two as in Device
    heating: bool = False

    @property
    def records(self) -> int:
        return int(self.problem.get("output.snapshots", 10))

    @property
    def end(self) -> float:
        return math.inf if self.problem["time.end"] == "steady" else float(self.problem["time.end"])


@dataclass(frozen=True)
class Solution:
    """One row for each record after t = 0."""
    x: Line
    density: Array
    flux_left: Array
    flux_slope: Array

    def means(self, faces: Array) -> Array:
        return np.array([np.diff(self.x.integral(row, faces)) / np.diff(faces)
                         for row in self.density])

    def flux(self, faces: Array) -> Array:
        return np.array([left + self.x.integral(row, faces)
                         for left, row in zip(self.flux_left, self.flux_slope)])

    def errors(self, faces: Array, means: Array, flux: Array) -> tuple[float, float]:
        """As `error_density` and `error_flux` of a result file define them."""
        right_means, right_flux, width = self.means(faces), self.flux(faces), np.diff(faces)
        return (float((abs(means - right_means) @ width / (abs(right_means) @ width)).max()),
                float(abs(flux - right_flux).max() / abs(right_flux).max()))

    def distance(self, other: "Solution") -> tuple[float, float]:
        faces = np.unique(np.r_[self.x.edges[self.x.edges < 0.999], SAMPLES[::2]].round(9))
        return self.errors(faces, other.means(faces), other.flux(faces))


def likely_field(posed: Posed, given: Device) -> tuple[Array, float]:
    """|E| at SAMPLES, or a generous guess at it, and the range of the potential."""
    if not given.doping:
        potential = given.potential(SAMPLES)
        return abs(np.gradient(potential, SAMPLES)), float(np.ptp(potential))
    drop = max(abs(given.bias(t)) for t in np.linspace(0, min(posed.end, 1e3), 20))
    if posed.end < math.inf and not posed.starts_steady:
        start = evaluate(posed.problem.get("initial.density", 1), x=SAMPLES)
        field = np.cumsum(start - given.doping(SAMPLES)) / (len(SAMPLES) * given.gamma)
        drop += float(np.ptp(np.cumsum(field - field.mean()))) / len(SAMPLES)
    return np.full(len(SAMPLES), 10 * (drop + 1)), drop


def top_speed(posed: Posed, given: Device) -> float:
    """What a fall through the whole potential gives, unless collisions stop it: then the tail of f
    is exp(-v / drift)."""
    field, drop = likely_field(posed, given)
    frequency = given.rate(SAMPLES, field)
    if given.kernel:
        frequency = frequency * given.kernel(np.array(6.), np.array(0.5))
    drift = float((given.eps * field / frequency).max())
    return posed.fastest + min(math.sqrt(2 * drop + 10) + 1.5, 4.6 + 14 * drift)


def crowding(posed: Posed, given: Device, before: Optional[tuple[System, Array]]) -> Function:
    """About a cell for each e-fold of the density: of exp(2 potential), or of a coarser state."""
    if not (given.doping and before):
        potential = evaluate(posed.sketch, x=SAMPLES) + given.potential(SAMPLES)
        slope = np.gradient(potential, SAMPLES)
        wanted = abs(slope) + np.sqrt(abs(np.gradient(slope, SAMPLES)))
        return lambda x: np.interp(x, SAMPLES, wanted)
    nodes, density = before[0].x.by_cell(before[0].x.node), before[0].x.by_cell(before[1])
    folds = np.ptp(np.log(abs(density[..., DENSITY])), axis=1) / np.ptp(nodes, axis=1)
    return lambda x: np.interp(x, nodes.mean(axis=1), folds / 2)


def discretise(posed: Posed, level: Level, before: Optional[tuple[System, Array]]) -> System:
    given = device(posed.problem)
    given = replace(given, eps=max(given.eps, level.least_eps), neutral=posed.neutral,
                    heating=posed.heating)
    walls = [(end, min(given.eps, 1) / 2**(level.halvings + 2)) for end in (0., 1.)]
    edges = graded(level.fineness, [*walls, *posed.layers], posed.jumps,
                   crowding(posed, given, before))
    elements = speeds(top_speed(posed, given), level.width, level.halvings, posed.speed_jumps)
    return System(given, Line(edges, level.degree), Line(elements, VELOCITY_DEGREE))


def steady_flux(system: System, y: Array) -> tuple[float, Array]:
    """At the left end, and its slope. Round-off is least at the face where the density is."""
    x, slope = system.x, system.source @ system.v.weight / system.device.eps
    face = int(abs(x.evaluate(y[:, DENSITY], x.edges)).argmin())
    return float(system.face_flux(y)[face] - x.integral(slope, x.edges)[face]), slope


def steady_solution(posed: Posed, system: System, y: Array) -> Solution:
    left, slope = steady_flux(system, y)
    if posed.at_rest:
        undriven = device(posed.at_rest)
        rest = System(replace(system.device, bias=undriven.bias, right=undriven.right), system.x,
                      system.v.line)
        left -= steady_flux(rest, states.steady(rest, (system, y)))[0]
    return Solution(system.x, y[None, :, DENSITY], np.array([left]), slope[None, :])


def schedule(posed: Posed, level: Level, system: System) -> list[list[float]]:
    """Equal steps damp a linear problem's layers; a nonlinear one needs a slow start."""
    count = math.ceil(level.steps / posed.records**0.5)
    step = posed.end / (posed.records * (count + sum(LAST_STEPS)))
    records = [[step * share for share in [1.] * count + LAST_STEPS] for _ in range(posed.records)]
    if system.device.doping and not posed.starts_steady:
        halved = [step / 2**k for k in range(round(-math.log2(FIRST_STEP)), 0, -1)]
        records[0][:1] = [halved[0], *halved]
    return records


def course(posed: Posed, level: Level, system: System, start: Array) -> Solution:
    records = list(states.evolve(system, start, schedule(posed, level, system)))
    return Solution(system.x, np.array([y[:, DENSITY] for y in records]),
                    np.array([system.face_flux(y)[0] for y in records]),
                    np.array([system.divergence(y, 0)[:, :DENSITY] @ system.v.weight
                              for y in records]) / system.device.eps)


def initial_state(posed: Posed, system: System) -> Array:
    ratio = evaluate(posed.problem.get("initial.density", 1), x=system.x.node[:, None],
                     v=system.v.node[None, :])
    return states.with_field(system, ratio * system.v.maxwellian, system.bias(0))


def refine(posed: Posed,
           levels: Sequence[Level] = LEVELS) -> Iterator[tuple[Solution, System, Array]]:
    """With each solution, its system and its steady or initial state. Skips a stuck level."""
    before = None
    for level in levels:
        system = discretise(posed, level, before)
        try:
            if posed.end == math.inf or posed.starts_steady:
                y = states.steady(system, before)
                before = system, y
            else:
                y = initial_state(posed, system)
            solution = (steady_solution(posed, system, y) if posed.end == math.inf
                        else course(posed, level, system, y))
        except states.Stuck:
            continue
        yield solution, system, y
