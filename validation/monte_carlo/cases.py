"""States a case for the program `ensemble`, and reads its batches.

Units: um, ps, V, K, cm^-3, cm/s, eV and kV/cm. Currents are in A/cm^2, or in two dimensions A/m.
y runs down from the top.
"""
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Optional

import numpy as np

from reference.solver import Array

CHARGE, BOLTZMANN = 1.602176634e-19, 1.380649e-23
WALLS = {"left": (0, 0), "right": (0, 1), "top": (1, 0), "bottom": (1, 1)}


class Contact(NamedTuple):
    wall: str
    potential: float  # electrostatic, above the source's
    density: float
    span: tuple[float, float] = (0, 0)
    capacitance: float = 0  # of an oxide, in F/m^2; 0 for a metal


@dataclass(frozen=True)
class Case:
    step: float
    particles: int
    settle: float  # discarded time
    average: float
    size: tuple[float, float] = (0, 0)
    cells: tuple[int, int] = (0, 0)
    doping: tuple[tuple[float, ...], ...] = ((1e15, 0, 9, 9),)  # value, x0, x1, depth; last wins
    contacts: tuple[Contact, ...] = ()  # source, drain, gate
    field: float = 0
    temperature: float = 300
    material: str = "silicon"
    impurities: bool = False
    mobility: float = 0  # 0 selects phonons
    mass: float = 0  # under relaxation
    batches: int = 40
    stride: int = 10  # steps between samples
    seed: int = 1


def run(program: Path, case: Case) -> tuple[Array, Array]:
    """Seconds and drain current by batch, and the moments by batch, x and y."""
    steps = case.stride * round(case.average / case.batches / case.step / case.stride)
    skipped = int(np.ceil(case.settle / (steps * case.step) - 1e-9))
    h = [size / max(cells, 1) or 1 for size, cells in zip(case.size, case.cells)]
    words: list[object] = [
        case.seed, case.step * 1e-12, case.particles, skipped + case.batches, steps,
        case.stride, case.field * 1e5, case.material, case.temperature, int(case.impurities),
        case.mass, case.mobility * 1e-4, case.cells[0], case.size[0] * 1e-6, case.cells[1],
        case.size[1] * 1e-6, len(case.contacts)]
    for c in case.contacts:
        axis, side = WALLS[c.wall]
        words += [axis, side, *(round(end / h[1 - axis]) for end in c.span), c.potential,
                  c.density * 1e6, c.capacitance]
    x, y = np.meshgrid(*((np.arange(max(n, 1)) + 0.5) * d for n, d in zip(case.cells, h)),
                       indexing="ij")
    doping = np.zeros(x.shape)
    for value, x0, x1, depth in case.doping:
        doping[(x > x0) & (x < x1) & (y < depth)] = value * 1e6
    text = " ".join(map(str, [*words, *doping.ravel()])).encode()
    done = subprocess.run(program, input=text, stdout=subprocess.PIPE, check=True)
    data = np.frombuffer(done.stdout).reshape(skipped + case.batches, -1)[skipped:]
    # The dipole's change has mean zero and cancels the noise of charge that lingers at the drain.
    current = (data[:, 1] + data[:, 3]) * (1 if case.cells[1] else 1e-4)
    moments = data[:, 6:].reshape(case.batches, case.cells[0] + 1, case.cells[1] + 1, 6)
    return np.c_[data[:, 0], current], moments * [1e-6, 1e-4, 1e-4, 1e-6, 1e-6, 1]


def mean(top: Array, bottom: Optional[Array] = None) -> list[Array]:
    """The mean over batches, or the ratio of two means, and its standard error."""
    bottom = np.ones_like(top) if bottom is None else bottom
    with np.errstate(invalid="ignore", divide="ignore"):
        ratio = top.mean(0) / bottom.mean(0)
        return [ratio, (top - ratio * bottom).std(0, ddof=1) / bottom.mean(0) / len(top)**0.5]


def diode(ends: tuple[float, ...], levels: tuple[float, ...], volts: float, case: Case) -> Case:
    """Abrupt layers between ohmic contacts."""
    rise = BOLTZMANN * case.temperature / CHARGE * np.log(levels[-1] / levels[0])
    contacts = Contact("left", 0, levels[0]), Contact("right", volts + rise, levels[-1])
    layers = tuple((n, x0, x1, 9) for n, x0, x1 in zip(levels, (0, *ends), ends))
    return replace(case, size=(ends[-1], 0), doping=layers, contacts=contacts)
