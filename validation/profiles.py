"""Reference profiles as cell means: computed by the independent solver, stored and read."""
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

from problem import PHYSICS, ROOT, Problem, case, physics, text
from reference import solver
from reference.solver import Array, Function

FOLDER = ROOT / "validation" / "reference"
STORED = FOLDER / "means"
CELLS = 200  # of a stored profile; a run's cells must divide it
# Below this eps, round-off over eps^2 spoils kinetic(), and sooner with Poisson.
# The limit is off by a term of order eps.
LIMIT_BELOW, POISSON_LIMIT_BELOW = 1e-5, 1e-4


def relative_error(density: Array, reference: Array) -> float:
    """The relative L1 error over the cells."""
    return float(abs(density - reference).sum() / abs(reference).sum())


def coarsen(means: Array, cells: int) -> Array:
    return np.asarray(means.reshape(cells, -1).mean(axis=1))


def cell_means(solution: Function) -> Array:
    """Gauss quadrature, on pieces that halve into the layers at both walls."""
    edges = solver.graded_mesh(CELLS, 1e-9)
    nodes, weights = solver.leggauss(8)
    width = np.diff(edges)[:, None]
    x = (edges[:-1, None] + width * (nodes + 1) / 2).ravel()
    share = (width * weights / 2).ravel() * CELLS
    cell = (x * CELLS).astype(int)
    return np.array([np.bincount(cell, share * values) for values in solution(x)])


def paper_points(name: str) -> Array:
    """x and the density of problems/NAME.ini at 1,000 points."""
    return np.loadtxt(FOLDER / f"{name}.csv", delimiter=",", skiprows=1, usecols=(0, 1)).T


def paper_density(name: str, cells: int) -> Array:
    mass = make_interp_spline(*paper_points(name), k=5).antiderivative()
    return np.diff(mass(np.linspace(0, 1, cells + 1))) * cells


@dataclass(frozen=True)
class Reference:
    """A problem, and the resolution at which the independent solver takes it."""
    name: str
    problem: Problem
    elements: int = 80
    steps: int = 80
    degree: int = 4
    folder: Path = STORED

    @property
    def path(self) -> Path:
        return self.folder / f"{self.name}.csv"

    def solve(self) -> Function:
        keys = {**PHYSICS, **self.problem}
        given, rule, points = case(keys), str(keys["grid.rule"]), int(keys["grid.velocities"])
        if given.eps >= (POISSON_LIMIT_BELOW if given.doping else LIMIT_BELOW):
            return solver.kinetic(given, rule, points, self.elements, self.degree, self.steps)
        # limit() knows one rule, so it gets the constant kernel that has this rule's D.
        v, w, _, _ = solver.velocity(rule, points)
        diffusivity = w @ (v * v / (given.kernel(v[:, None], v[None, :]) @ w))
        constant = replace(given, kernel=lambda v, w: solver.rta(v, w) / (2 * diffusivity))
        return solver.limit(constant, modes=3 * self.elements)

    def header(self) -> str:
        lines = text({**physics(self.problem), "elements": self.elements, "steps": self.steps,
                      "degree": self.degree})
        return "".join(f"# {line}\n" for line in lines.splitlines()) + "# density,flux\n"

    def is_current(self) -> bool:
        return self.path.exists() and self.path.read_text().startswith(self.header())

    def write(self) -> None:
        rows = "".join(f"{density:.12g},{flux:.10g}\n"
                       for density, flux in cell_means(self.solve()).T)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.path.write_text(self.header() + rows)

    def means(self) -> Array:
        if not self.is_current():
            raise LookupError(f"{self.path} is missing or belongs to another problem: "
                              f"run validation/tabulate.py {self.name}")
        return np.loadtxt(self.path, delimiter=",").T

    def density(self, cells: int) -> Array:
        return coarsen(self.means()[0], cells)

    def error(self, density: Array) -> float:
        return relative_error(density, self.density(len(density)))
