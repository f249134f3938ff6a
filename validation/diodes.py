"""Devices in physical units, as a device file and as its scaled twin.

Lengths are in um, densities in cm^-3, mobilities in cm^2/(V s), fields in V/cm and times in ps.
"""
import math
import re
from dataclasses import dataclass, replace
from typing import Optional, Union

import numpy as np
from scipy.constants import Boltzmann, electron_mass, elementary_charge, epsilon_0

from problem import Problem, evaluate
from solutions import Posed

LOW_FIELD = "(92 + 1268/(1 + (doping/1.3e17)^0.91))"
SILICON_MOBILITY = f"{LOW_FIELD}/sqrt(1 + ({LOW_FIELD}*field/1.1e7)^2)"
SILICON_STATES = 2.8e19  # at 300 K


def substitute(expression: Union[str, float], **names: str) -> str:
    return re.sub(r"\b[a-z]+\b", lambda name: f"({names[name[0]]})" if name[0] in names
                  else name[0], str(expression))


def layers(densities: tuple[float, ...], junctions: tuple[float, ...]) -> str:
    """Abrupt doping, in a form that Python can evaluate too."""
    return " + ".join(f"{density:g}" + (f"*(x >= {start:g})" if start else "")
                      + (f"*(x < {end:g})" if end else "")
                      for density, start, end in zip(densities, (0, *junctions), (*junctions, 0)))


@dataclass(frozen=True)
class Units:
    """What 1 of each scaled quantity is in a device's result."""
    length: float = 1
    density: float = 1
    potential: float = 1
    velocity: float = 1
    epsilon: float = 1

    @property
    def flux(self) -> float:
        return self.density * self.velocity * self.epsilon

    @property
    def current(self) -> float:
        return float(elementary_charge * self.flux)

    @property
    def time(self) -> float:
        return 1e8 * self.length / (self.velocity * self.epsilon)


@dataclass(frozen=True)
class Diode:
    length: float
    doping: str
    junctions: tuple[float, ...]
    voltage: Union[str, float]
    mobility: Union[str, float] = SILICON_MOBILITY
    mass: float = 0.26
    permittivity: float = 11.7
    temperature: float = 300
    right_barrier: Optional[float] = None  # eV; None is ohmic
    end: Optional[float] = None  # None is steady
    plain: bool = True  # reservoirs, and a mobility that saturates in any field; else the defaults

    def plain_keys(self) -> Problem:
        return {"device.contacts": "reservoir", "device.mobility": self.mobility}

    def device_file(self) -> Problem:
        """Names only what differs from silicon at 300 K."""
        return {"device.length": self.length, "device.doping": self.doping,
                "device.voltage": self.voltage, "time.end": self.end or "steady",
                "device.scattering": "relaxation", **(self.plain_keys() if self.plain else {}),
                **{f"device.{name}": getattr(self, name)
                   for name in ("mobility", "mass", "permittivity", "temperature", "right_barrier")
                   if getattr(self, name) != getattr(Diode, name)}}

    def doping_range(self) -> tuple[float, float]:
        doping = evaluate(self.doping, x=np.linspace(0, self.length, 2001))
        return float(doping.min()), float(doping.max())

    def low_field_mobility(self) -> float:
        """At the least doping. The scaled collision rate is 1 there."""
        return float(evaluate(self.mobility, doping=np.array(self.doping_range()[0]),
                              field=np.array(0.)))

    def units(self) -> Units:
        energy, mass = Boltzmann * self.temperature, self.mass * electron_mass
        speed = math.sqrt(2 * energy / mass)
        free_time = 1e-4 * self.low_field_mobility() * mass / elementary_charge
        return Units(self.length, self.doping_range()[1], 2 * energy / elementary_charge,
                     100 * speed, speed * free_time / (1e-6 * self.length))

    def emitted(self) -> tuple[float, float]:
        """The densities of the Maxwellians that the two contacts emit."""
        left, right = evaluate(self.doping, x=np.array([0, self.length]))
        if self.right_barrier is not None:
            right = (SILICON_STATES * (self.temperature / 300)**1.5
                     * math.exp(-2 * self.right_barrier / self.units().potential))
        return float(left), float(right)

    def scaled(self) -> Problem:
        unit, (left, right) = self.units(), self.emitted()
        doping = substitute(self.doping, x=f"{self.length:g}*x")
        mobility = substitute(self.mobility, doping=doping,
                              field=f"{1e4 * unit.potential / self.length!r}*field")
        voltage = substitute(self.voltage, t=f"{unit.time!r}*t")
        rate: Problem = {"collision.rate": f"{self.low_field_mobility()!r}/({mobility})"}
        return {"model.epsilon": unit.epsilon, **(rate if isinstance(self.mobility, str) else {}),
                "poisson.gamma": (1e6 * self.permittivity * epsilon_0 * unit.potential
                                  / (elementary_charge * unit.density * self.length**2)),
                "poisson.doping": f"({doping})/{unit.density!r}",
                "poisson.bias": f"({voltage})/{unit.potential!r} + log({right / left!r})/2",
                "boundary.left": left / unit.density, "boundary.right": right / unit.density,
                "time.end": self.end / unit.time if self.end else "steady"}

    def posed(self) -> Posed:
        """Its layers are a Debye length at each junction, and at the edge of a Schottky contact's
        depletion by the depletion approximation."""
        keys, jumps = self.scaled(), [x / self.length for x in self.junctions]
        gamma = float(keys["poisson.gamma"])
        found, sketch = [(x, math.sqrt(gamma / 2)) for x in jumps], "0"
        if self.right_barrier is not None:
            doping = float(evaluate(keys["poisson.doping"], x=np.array(1.)))
            drops = (-float(evaluate(keys["poisson.bias"], t=np.array(0.))),
                     -math.log(float(keys["boundary.right"]) / doping) / 2)
            edge, at_rest = (1 - math.sqrt(2 * gamma * max(drop, 0) / doping) for drop in drops)
            found.append((max(edge, 0), 2 * math.sqrt(gamma / doping)))
            sketch = f"{doping / gamma}*(x > {at_rest})*(x - {at_rest})^2"
        faint = not isinstance(self.voltage, str) and abs(self.voltage) < self.units().potential
        return Posed(keys, found, jumps, starts_steady=True, sketch=sketch,
                     at_rest=replace(self, voltage=0).scaled() if faint else None,
                     neutral=(not self.plain, not self.plain and self.right_barrier is None),
                     heating=not self.plain and self.mobility == SILICON_MOBILITY)


def abrupt(length: float, densities: tuple[float, ...], junctions: tuple[float, ...],
           voltage: Union[str, float]) -> Diode:
    return Diode(length, layers(densities, junctions), junctions, voltage)
