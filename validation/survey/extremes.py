"""Scales too far apart for the independent solver. A closed form gives one number of each."""
import math
from dataclasses import dataclass
from typing import Callable

from scipy.constants import Boltzmann, electron_mass, elementary_charge, epsilon_0

from problem import Problem
from survey.chance import Chance, short

CHARGE, THERMAL_VOLT = elementary_charge, 300 * Boltzmann / elementary_charge
PERMITTIVITY, STATES, MASS = 11.7 * epsilon_0 / 100, 2.8e19, 0.26 * electron_mass  # silicon's
MICRON, PICOSECOND = 1e-4, 1e-12  # in cm and s


@dataclass(frozen=True)
class Closed:
    problem: Problem
    variable: str  # of the result, at the last record
    value: float
    doubt: float  # what the closed form neglects


def thin_layer(chance: Chance) -> Closed:
    """In the diffusion limit resistances add. The layer is of collisions, or a square barrier."""
    start, width, eps = chance.between(0.05, 0.9), chance.scale(1e-6, 1e-2), 1e-8
    inside, factor = f"x > {start} && x < {start} + {width}", short(chance.scale(0.1, 10) / width)
    layer: Problem = {"collision.rate": f"{inside} ? {factor} : 1"}
    resistance, doubt = 1 + width * (factor - 1), 1e-6
    if chance.happens(0.4):
        layer = {"field.potential": f"{inside} ? -log({factor})/2 : 0"}
        doubt += 2 * eps * factor / resistance  # the edges' own resistance
    return Closed({"model.epsilon": eps, **layer, "boundary.right": 0,
                   "time.end": 10 if chance.happens(0.3) else "steady"},
                  "flux_right", 0.5 / resistance, doubt)


def short_pulse(chance: Chance) -> Closed:
    """Between mirrors, all that a source gives stays."""
    start, width = chance.between(0.05, 0.9), chance.scale(1e-6, 1e-2)
    height = short(chance.scale(0.3, 30) / width)
    source = f"{height}*{chance.pick(('1', '2*x'))}*(t > {start} && t < {start} + {width})"
    return Closed({"model.epsilon": chance.epsilon(0.3), "model.source": source,
                   "boundary.left": "reflect", "boundary.right": "reflect", "time.end": 1},
                  "mass", 1 + height * width, 1e-8)


def depleted(doping: float, barrier: float, voltage: float) -> float:
    """The width in cm whose donors make up the charge. It is exact for Boltzmann's density."""
    drop = barrier - voltage - THERMAL_VOLT * (math.log(STATES / doping) + 1)
    return math.sqrt(2 * PERMITTIVITY * drop / (CHARGE * doping))


def schottky_file(chance: Chance, doping: float, barrier: float, width: float) -> Problem:
    return {"device.length": short(width * chance.between(2, 4) / MICRON), "device.doping": doping,
            "device.right_barrier": barrier, "device.scattering": "relaxation"}


def blocking(chance: Chance) -> Closed:
    doping, barrier = chance.scale(1e13, 1e16), chance.between(0.6, 1.1)
    voltage = -chance.scale(3, 1000)
    width = depleted(doping, barrier, voltage)
    file = schottky_file(chance, doping, barrier, width)
    return Closed({**file, "device.voltage": voltage, "time.end": "steady"},
                  "mass", doping * (float(file["device.length"]) * MICRON - width), 1e-4)


def slow_ramp(chance: Chance) -> Closed:
    """A high barrier in reverse draws only the current of its capacitance."""
    doping, barrier, end = chance.scale(1e15, 1e17), 1.3, chance.scale(1e6, 1e12)
    first, swing = -chance.scale(0.1, 5), -chance.scale(0.3, 10)
    width = depleted(doping, barrier, first + swing)
    return Closed({**schottky_file(chance, doping, barrier, width), "time.end": end,
                   "device.voltage": f"{first} + {swing}*t/{end:g}", "output.snapshots": 2},
                  "current", PERMITTIVITY / width * swing / (end * PICOSECOND), 1e-4)


def bar_ramp(chance: Chance) -> Closed:
    """Drude's current, which lags by the collision time, and the displacement current."""
    length, doping = chance.scale(20, 200), chance.scale(1e14, 1e17)
    mobility, voltage = chance.scale(100, 1500), chance.signed(0.01, 2)
    end = chance.pick((chance.scale(1, 1e3), chance.scale(1e3, 1e12)))
    field, time = voltage / (length * MICRON), end * PICOSECOND
    lag = mobility * 1e-4 * MASS / CHARGE / time
    conductivity = CHARGE * doping * mobility * (1 + lag * math.expm1(-1 / lag))
    return Closed({"device.length": length, "device.doping": doping, "device.mobility": mobility,
                   "device.voltage": f"{voltage}*t/{end:g}", "time.end": end,
                   "output.snapshots": 2},
                  "current", (conductivity + PERMITTIVITY / time) * field, 1e-4)


KINDS: dict[str, Callable[[Chance], Closed]] = {
    "thin layer": thin_layer, "short pulse": short_pulse, "blocking diode": blocking,
    "ramped diode": slow_ramp, "ramped bar": bar_ramp}
