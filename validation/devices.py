"""The devices whose references are stored, in reference/devices.csv."""
import csv
from dataclasses import astuple, dataclass, fields, replace

import numpy as np

from diodes import Diode, abrupt
from profiles import FOLDER
from reference.device import DENSITY
from solutions import LEVELS, refine

STORE = FOLDER / "devices.csv"

SILICON = abrupt(0.6, (5e17, 2e15, 5e17), (0.1, 0.5), 1.5)
# The n+ n n+ diodes of problems/devices.
SYMMETRIC = {
    "relaxation-diode": SILICON,
    "hot-diode": replace(SILICON, mobility=1323),
    "gaas-diode": replace(abrupt(0.8, (1e18, 2e15, 1e18), (0.2, 0.6), 1),
                          mobility=7500, mass=0.065, permittivity=13.2),
    "short-diode": replace(abrupt(0.25, (5e18, 1e15, 5e18), (0.1, 0.15), 1), mobility=500),
    "deep-diode": abrupt(3, (1e19, 1e14, 1e19), (1, 2), 0.5),
    "long-diode": Diode(10, "1e17 - 4.95e16*(tanh((x - 3)/0.2) - tanh((x - 7)/0.2))", (3, 7), 2)}
SHIPPED = {
    **SYMMETRIC,
    "resistor": Diode(1, "2.5e16", (), 1, mobility=1000),
    "schottky-forward": Diode(1, "1e16", (), 0.2, right_barrier=0.7),
    "schottky-reverse": Diode(1, "1e16", (), -0.5, right_barrier=0.5)}
FURTHER = {
    "cold-diode": replace(abrupt(1, (2e17, 5e15, 2e17), (0.25, 0.75), 0.4), temperature=77,
                          mobility="4000/sqrt(1 + (4000*field/1.3e7)^2)"),
    "unequal-contacts": abrupt(0.9, (2e18, 4e15, 6e16), (0.15, 0.6), -0.8),
    "double-channel": abrupt(1.2, (1e18, 1e16, 3e17, 1e15, 1e18), (0.1, 0.4, 0.6, 1.1), 2)}
DEVICES = {**SHIPPED, **FURTHER}
# With the default contacts and mobility. doc/tutorial.md quotes the first three.
DEFAULTS = {name: replace(diode, plain=False) for name, diode in {
    "default-diode": SILICON, "low-voltage": replace(SILICON, voltage=0.05),
    "doped-channel": abrupt(0.6, (5e17, 1e16, 5e17), (0.1, 0.5), 1.5),
    "default-schottky": SHIPPED["schottky-forward"],
    "thin-ends": abrupt(1, (4e16, 1e16, 2e16), (0.1, 0.9), 1)}.items()}
STORED = {**DEVICES, **DEFAULTS}


@dataclass(frozen=True)
class Expected:
    """In scaled units."""
    flux: float
    doubt: float  # the flux's relative distance from that on the elements before
    top_velocity: float
    top_temperature: float


def compute(diode: Diode) -> Expected:
    *_, (coarser, _, _), (solution, system, y) = refine(diode.posed(), LEVELS[:-1])
    v, x = system.v, np.linspace(system.x.edges[:-1], system.x.edges[1:], 8)[1:].ravel()
    f = system.x.evaluate(y[:, :DENSITY], x)
    mean, square = (f @ (v.weight * v.node**power) / (f @ v.weight) for power in (1, 2))
    flux = float(solution.flux_left[0])
    return Expected(flux, abs(coarser.flux_left[0] / flux - 1), abs(mean).max(),
                    2 * (square - mean**2).max())


def write(table: dict[str, Expected]) -> None:
    lines = [["device", *(column.name for column in fields(Expected))]]
    lines += [[name, *(f"{value:.7g}" for value in astuple(row))] for name, row in table.items()]
    STORE.write_text("".join(",".join(line) + "\n" for line in lines))


def stored() -> dict[str, Expected]:
    with STORE.open(newline="") as lines:
        return {name: Expected(*map(float, values))
                for name, *values in list(csv.reader(lines))[1:]}
