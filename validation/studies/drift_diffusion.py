"""The drift-diffusion limit of real devices, against ngspice's CIDER."""
from dataclasses import replace
from functools import partial
from typing import Sequence

import numpy as np

from checks import Bounded, Check, Row, Table, count
from command import Arkbolt
from diodes import Diode
from problem import function
from reference import cider
from reference.solver import Array

VOLTAGES = (0.01, 0.1, 0.5, 1, 2)
# At a fixed mobility the mean free path goes as the root of the mass: this one makes it 0.007 nm.
TINY_MASS = 1e-8
MOBILITY = 1400
FREQUENCIES = (1e6, 1e9, 1e10, 1e11)


def smooth_diode(length: float) -> Diode:
    """long-diode.ini at a constant mobility, stretched to this length."""
    start, end, edge = 0.3 * length, 0.7 * length, 0.02 * length
    return Diode(length, f"1e17 - 4.95e16*(tanh((x - {start:g})/{edge:g})"
                         f" - tanh((x - {end:g})/{edge:g}))", (start, end), 0, MOBILITY)


DIODES = {
    "10 µm, equal contacts": smooth_diode(10),
    "6 µm, unequal contacts": Diode(
        6, "3e14 + 1e16*(1 - tanh((x - 1)/0.25)) + 2.5e15*(1 + tanh((x - 4)/0.3))", (1, 4), 0, 900)}


def ngspice_currents(diode: Diode, voltages: Sequence[float]) -> Array:
    return cider.currents(diode.length, function(diode.doping), float(diode.mobility), voltages)


def agreement(diode: Diode, arkbolt: Arkbolt) -> Row:
    runs = [arkbolt.run(replace(diode, voltage=voltage, mass=TINY_MASS).device_file())
            for voltage in VOLTAGES]
    distances = abs(np.array([run.last("current") for run in runs])
                    / ngspice_currents(diode, VOLTAGES) - 1)
    return {**{f"{voltage:g} V": Bounded(distance, 1e-3)
               for voltage, distance in zip(VOLTAGES, distances)},
            "warnings": count(sum(len(run.warnings) for run in runs), at_most=0)}


def alternating(diode: Diode, arkbolt: Arkbolt) -> Row:
    run = arkbolt.admittance(replace(diode, voltage=0.5, mass=TINY_MASS).device_file(), FREQUENCIES)
    right = cider.admittances(diode.length, function(diode.doping), float(diode.mobility), 0.5,
                              FREQUENCIES)
    return {**{name: Bounded(abs(run.variables[name] / values - 1).max(), 1e-2)
               for name, values in zip(("conductance", "capacitance"), right)},
            "estimate": f"{run.last('error_admittance'):.1e}",
            "warnings": count(len(run.warnings), at_most=0)}


TABLES = [Table("ngspice", "The current's distance from ngspice's, with a tiny mean free path",
                [Check(name, partial(agreement, diode)) for name, diode in DIODES.items()]),
          Table("admittance", "The admittance's distance from ngspice's, from 1 MHz to 100 GHz",
                [Check(name, partial(alternating, diode)) for name, diode in DIODES.items()])]
