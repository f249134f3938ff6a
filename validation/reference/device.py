"""The Boltzmann-Poisson equation at any field, discretised by code that arkbolt does not share.

    eps f_t + v f_x - E f_v = rate(x, E) Q(f) / eps + eps G M,    E = -potential_x,
    gamma potential_xx = density - doping,    on [0, 1].

f itself, not f/M, is a discontinuous polynomial on cells in x and in v, with upwind fluxes in both.
A state has one row for each node in x: f at each velocity, the density, E and the potential.
"""
from dataclasses import dataclass
from typing import Callable, Optional

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.optimize import newton
from scipy.special import erfcx

from reference.line import Line
from reference.solver import Array, Function, Kernel, one, zero

DENSITY, FIELD, POTENTIAL = -3, -2, -1  # the last columns of a state
PENALTY = 10  # times points^2 / width, on the potential's jump at the right contact
FIELD_NUDGE = 1e-6  # relative, for the slope of the rate
DRIFT_NUDGE = 1e-5  # in thermal speeds


@dataclass(frozen=True)
class Device:
    eps: float
    doping: Optional[Function] = None  # with gamma and bias; None: the potential is prescribed
    gamma: float = 1.0
    bias: Callable[[float], float] = lambda t: 0.0  # the potential at x = 1; it is 0 at x = 0
    potential: Function = zero
    rate: Callable[[Array, Array], Array] = lambda x, field: one(x)
    kernel: Optional[Kernel] = None  # None: a relaxation time
    source: Callable[[Array, Array], Array] = lambda x, v: zero(x * v)
    left: Optional[Function] = one  # the entering f/M, by speed; None: a mirror
    right: Optional[Function] = one
    neutral: tuple[bool, bool] = (False, False)  # such a contact emits a drifting bar's f
    heating: bool = False  # the rate sees only the share of the field that the drift follows


def bar_over_maxwellian(drift: float, v: Array) -> Array:
    """f/M of a uniform bar under relaxation: it solves drift f_v = M - f."""
    if abs(drift) < 1e-6:
        return np.asarray(1 + 2 * drift * v)
    z = (1 - 2 * drift * v) / (2 * abs(drift))
    return np.asarray(np.sqrt(np.pi) * erfcx(z) / (2 * abs(drift)))


class Velocities:
    """The operators in v."""

    def __init__(self, line: Line, kernel: Optional[Kernel]) -> None:
        v, weight = line.node, line.weight
        self.line, self.node, self.weight = line, v, weight
        self.maxwellian = np.exp(-v**2) / (weight @ np.exp(-v**2))
        # What the field drives past the top speed comes back as M; a closed top has growing modes.
        keep_mass = np.eye(len(v)) - np.outer(self.maxwellian, weight)
        up, down = (keep_mass @ line.derivative(side).toarray() for side in (-1, 1))
        self.centred, self.upwinding = (up + down) / 2, (up - down) / 2
        self.relaxation = np.eye(len(v))  # -Q, on an f without mass
        if kernel:
            sigma = kernel(v[:, None], v[None, :]) * weight
            self.relaxation = np.diag(sigma @ self.maxwellian) - self.maxwellian[:, None] * sigma

    def drift(self, rest: Array, density: Array) -> Array:
        """f_v of f = rest + density M. The part of M is exact, and so is equilibrium in v."""
        return np.asarray(rest @ self.centred.T
                          - 2 * np.outer(density, self.node * self.maxwellian))


class System:
    """The discrete equations. Through a face passes `from_left` times the state on its left plus
    `from_right` times that on its right; at an end, `at_left` or `at_right` is the outside."""

    def __init__(self, device: Device, x: Line, line: Line) -> None:
        self.device, self.x, self.v = device, x, Velocities(line, device.kernel)
        self.rightward, self.leftward = x.derivative(-1), x.derivative(1)
        v, m = line.node, self.v.maxwellian
        self.from_left = np.diag(np.r_[np.maximum(v, 0), 0, 0, 0])
        self.from_right = np.diag(np.r_[np.minimum(v, 0), 0, 0, 0])
        self.at_left, self.at_right = np.zeros((2, len(v) + 3, len(v) + 3))
        self.inflow, self.by_bias = np.zeros((2, len(v) + 3)), np.zeros(len(v) + 3)
        for end, (given, entering, wall) in enumerate((
                (device.left, np.maximum(v, 0), self.at_left),
                (device.right, np.minimum(v, 0), self.at_right))):
            if given:
                self.inflow[end, :DENSITY] = entering * m * given(abs(v))
            else:
                wall[:DENSITY, :DENSITY] = np.diag(entering)[:, ::-1]
        self.from_left[FIELD, POTENTIAL], self.at_right[FIELD, POTENTIAL] = 1, -1
        self.by_bias[FIELD] = 1
        if device.doping:
            penalty = device.gamma * PENALTY * x.points**2 / x.width[-1]
            self.from_right[POTENTIAL, FIELD] = self.at_right[POTENTIAL, FIELD] = device.gamma
            self.at_right[POTENTIAL, POTENTIAL], self.by_bias[POTENTIAL] = penalty, -penalty
        self.given = (device.doping(x.node) if device.doping
                      else device.potential(x.node) - device.potential(np.zeros(1)))
        self.source = device.eps * device.source(x.node[:, None], v[None, :]) * m

    def bias(self, time: float) -> float:
        if self.device.doping:
            return self.device.bias(time)
        return float(np.diff(self.device.potential(np.array([0., 1.])))[0])

    def emitted(self, end: int, y: Array) -> tuple[Array, Array]:
        """What a contact sends in, and its slope by the state at the wall. A neutral one takes the
        drift at which its density carries the flux through the wall."""
        x, v, weight, size = self.x, self.v.node, self.v.weight, y.shape[1]
        if not self.device.neutral[end]:
            return self.inflow[end], np.zeros((size, size))
        inside = x.high @ y[-x.points:] if end else x.low @ y[:x.points]
        leaving = np.r_[weight * v * (v > 0 if end else v < 0), 0, 0, 0]
        density = (self.device.right if end else self.device.left) or one

        def entering(drift: float) -> Array:
            return np.asarray(self.inflow[end] * np.r_[bar_over_maxwellian(drift, v), 0, 0, 0])

        def unsent(drift: float) -> float:
            return float(density(np.ones(1))[0] * drift - entering(drift)[:DENSITY] @ weight)

        drift = newton(lambda u: unsent(u) - leaving @ inside, 0., x1=0.01, tol=1e-15, disp=False)
        ahead, behind = drift + DRIFT_NUDGE, drift - DRIFT_NUDGE
        slope = (entering(ahead) - entering(behind)) / (unsent(ahead) - unsent(behind))
        return entering(drift), np.outer(slope, leaving)

    def outside(self, y: Array, bias: float) -> tuple[Array, Array]:
        """What passes the two ends in place of a neighbour's share."""
        x = self.x
        return (self.at_left @ (x.low @ y[:x.points]) + self.emitted(0, y)[0],
                self.at_right @ (x.high @ y[-x.points:]) + self.emitted(1, y)[0]
                + bias * self.by_bias)

    def divergence(self, y: Array, bias: float) -> Array:
        x, (left, right) = self.x, self.outside(y, bias)
        result = self.rightward @ (y @ self.from_left.T) + self.leftward @ (y @ self.from_right.T)
        result[:x.points] += np.outer(x.lift_low / x.width[0], left)
        result[-x.points:] += np.outer(x.lift_high / x.width[-1], right)
        return np.asarray(result)

    def face_flux(self, y: Array) -> Array:
        """Of particles, through each face."""
        x, (left, right) = self.x, self.outside(y, 0)
        passing = (np.vstack([left, x.high @ x.by_cell(y) @ self.from_left.T])
                   + np.vstack([x.low @ x.by_cell(y) @ self.from_right.T, right]))
        return np.asarray(passing[:, :DENSITY] @ self.v.weight / self.device.eps)

    def mean_velocity(self, y: Array) -> Array:
        flux = y[:, :DENSITY] @ (self.v.weight * self.v.node)
        return np.asarray(flux / y[:, DENSITY] if self.device.heating else flux)

    def rate(self, field: Array, velocity: Array) -> Array:
        rate = self.device.rate(self.x.node, abs(field))
        if self.device.heating:
            share = np.clip(-velocity * rate / (self.device.eps * field + 1e-300), 0, 1)
            rate = self.device.rate(self.x.node, abs(field) * share * (2 - share))
        return rate[:, None] / self.device.eps

    def residual(self, y: Array, bias: float) -> Array:
        """Of -eps f_t, and of the three constraints."""
        v, f, density, field = self.v, y[:, :DENSITY], y[:, DENSITY], y[:, FIELD]
        rest = f - np.outer(density, v.maxwellian)
        result = self.divergence(y, bias)
        result[:, :DENSITY] += (abs(field)[:, None] * (rest @ v.upwinding.T)
                                - field[:, None] * v.drift(rest, density)
                                + self.rate(field, self.mean_velocity(y)) * (rest @ v.relaxation.T)
                                - self.source)
        result[:, DENSITY] += density - f @ v.weight
        result[:, FIELD] += field
        result[:, POTENTIAL] += (density if self.device.doping else y[:, POTENTIAL]) - self.given
        return result

    def local_jacobians(self, y: Array, shift: float) -> Array:
        """At each node, of the residual without its divergence, plus shift times f."""
        v, density, field = self.v, y[:, DENSITY], y[:, FIELD]
        rest = y[:, :DENSITY] - np.outer(density, v.maxwellian)
        velocity = self.mean_velocity(y)
        by_rest = np.tensordot(np.c_[abs(field), -field, self.rate(field, velocity)],
                               np.array([v.upwinding, v.centred, v.relaxation]), 1)
        nudge = FIELD_NUDGE * (1 + abs(field))
        rate_slope = (self.rate(field + nudge, velocity)
                      - self.rate(field - nudge, velocity)) / (2 * nudge[:, None])
        result = np.zeros((*y.shape, y.shape[1]))
        result[:, :DENSITY, :DENSITY] = by_rest + shift * np.eye(len(v.node))
        result[:, :DENSITY, DENSITY] = (2 * np.outer(field, v.node * v.maxwellian)
                                        - by_rest @ v.maxwellian)
        result[:, :DENSITY, FIELD] = (np.sign(field)[:, None] * (rest @ v.upwinding.T)
                                      - v.drift(rest, density)
                                      + rate_slope * (rest @ v.relaxation.T))
        if self.device.heating:
            push = self.device.eps * nudge
            by_velocity = (rest @ v.relaxation.T) / (2 * push * density)[:, None] * (
                self.rate(field, velocity + push) - self.rate(field, velocity - push))
            result[:, :DENSITY, :DENSITY] += by_velocity[:, :, None] * (v.weight * v.node)
            result[:, :DENSITY, DENSITY] -= by_velocity * velocity[:, None]
        result[:, DENSITY, :FIELD] = np.r_[-v.weight, 1]
        result[:, FIELD, FIELD] = 1
        result[:, POTENTIAL, DENSITY if self.device.doping else POTENTIAL] = 1
        return result


class Factors:
    """The Jacobian of a system, by block elimination along x."""

    def __init__(self, system: System, y: Array, shift: float = 0) -> None:
        self.system, x, size = system, system.x, y.shape[1]
        self.used = np.flatnonzero(system.from_right.any(axis=0))
        low, high = np.outer(x.lift_low, x.low), np.outer(x.lift_high, x.high)
        inside = (np.kron(x.volume + high, system.from_left)
                  + np.kron(x.volume + low, system.from_right))
        onward = np.kron(x.lift_high[:, None], system.from_right[:, self.used])
        self.cells: list[tuple[Array, Array, Array, Array]] = []
        at_right = system.at_right + system.emitted(1, y)[1]
        # Through the left face, by the state just inside it.
        entering = system.at_left + system.emitted(0, y)[1]
        for cell, local in enumerate(x.by_cell(system.local_jacobians(y, shift))):
            block = (inside + np.kron(high, at_right) if cell == x.cells - 1
                     else inside.copy())
            by_node = block.reshape(x.points, size, x.points, size)
            by_node += low[:, None, :, None] * entering[:, None, :]
            for node in range(x.points):
                by_node[node, :, node] += x.width[cell] * local[node]
            scale = 1 / abs(block).max(axis=1)
            block *= scale[:, None]
            lu, pivots, _ = dgetrf(block, overwrite_a=True)
            response = dgetrs(lu, pivots, scale[:, None] * onward)[0].reshape(x.points, size, -1)
            self.cells.append((scale, lu, pivots, response))
            entering = np.zeros((size, size))
            entering[:, self.used] = -system.from_left @ np.tensordot(x.high, response, 1)

    def solve(self, right_side: Array) -> Array:
        x = self.system.x
        z = x.by_cell(right_side) * x.width[:, None, None]
        for cell, (scale, lu, pivots, _) in enumerate(self.cells):
            if cell:
                z[cell] -= x.lift_low[:, None] * (self.system.from_left @ (x.high @ z[cell - 1]))
            z[cell] = dgetrs(lu, pivots, scale * z[cell].ravel())[0].reshape(x.points, -1)
        for cell in range(x.cells - 2, -1, -1):
            z[cell] -= self.cells[cell][-1] @ (x.low @ z[cell + 1])[self.used]
        return np.asarray(z.reshape(right_side.shape))
