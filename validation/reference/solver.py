"""Reference solutions on [0, 1] by methods that share nothing with the product.

kinetic(): upwind discontinuous Galerkin on a mesh graded into the boundary layers,
L-stable SDIRK4 on graded steps.  limit(): Chebyshev collocation of drift-diffusion.
Both return a function of x.
"""
from dataclasses import dataclass
from typing import Any, Callable, Optional

import numpy as np
import scipy.sparse as sp
from numpy.polynomial import hermite, legendre
from scipy.integrate import solve_ivp
from scipy.interpolate import BarycentricInterpolator
from scipy.sparse.linalg import splu

Array = np.ndarray[Any, np.dtype[Any]]
Function = Callable[[Array], Array]
Kernel = Callable[[Array, Array], Array]

# NumPy leaves these three without annotations.
hermgauss: Callable[[int], tuple[Array, Array]] = hermite.hermgauss
leggauss: Callable[[int], tuple[Array, Array]] = legendre.leggauss
legvander: Callable[[Array, int], Array] = legendre.legvander

SDIRK4: list[list[float]] = [[], [1/2], [17/50, -1/25], [371/1360, -137/2720, 15/544],
                             [25/24, -49/48, 125/16, -85/12]]


def zero(x: Array) -> Array:
    return 0 * x


def one(x: Array) -> Array:
    return 1 + 0 * x


def rta(v: Array, w: Array) -> Array:
    return one(v * w)


def epi(floor: float = 0.0, c: float = 0.1) -> Kernel:
    return lambda v, w: np.asarray(floor + np.exp(-c * (v*v - w*w + 1)**2)
                                   + np.exp(-c * (v*v - w*w - 1)**2))


@dataclass
class Case:
    eps: float
    end: float                       # inf: the steady state
    field: Function = zero           # E(x), when there is no doping
    initial: Function = one
    source: Function = zero
    left: float = 1.0
    right: float = 1.0
    kernel: Kernel = rta
    doping: Optional[Function] = None
    gamma: float = 1.0
    bias: float = 0.0


def lagrange_derivative(x: Array) -> Array:
    gap = x[:, None] - x[None, :] + np.eye(len(x))
    c = gap.prod(axis=1)
    d: Array = c[:, None] / c[None, :] / gap
    np.fill_diagonal(d, 0)
    d -= np.diag(d.sum(axis=1))
    return d


def velocity(rule: str, points: int) -> tuple[Array, Array, Array, Array]:
    """Positive nodes, weights summing to 1, and d/dv - 2v on the even and on the odd part."""
    n = points // 2
    if rule == "hermite":
        v, w = hermgauss(points)
        d = lagrange_derivative(v)
        d, v, w = d[n:, n:] + d[n:, :n][:, ::-1], v[n:], w[n:]
    else:
        s, q = leggauss(800)
        s, q = 8 * (s + 1), q * np.exp(-(8 * (s + 1))**2)
        rows = [np.sqrt(q / q.sum())]
        for _ in range(n - 1):
            u = s * rows[-1]
            for _ in range(2):
                u = u - np.array(rows).T @ (np.array(rows) @ u)
            rows.append(u / np.linalg.norm(u))
        basis = np.array(rows)
        v, vectors = np.linalg.eigh((basis * s) @ basis.T)
        w, d = vectors[0]**2, lagrange_derivative(v)
    w = w / w.sum()
    return v, w, d - 2 * np.diag(v), -(d * w[:, None]).T / w[:, None]


def graded_mesh(cells: int, thinnest: float) -> Array:
    edge = [1 / cells]
    while edge[-1] > thinnest:
        edge.append(edge[-1] / 2)
    layer = np.array(edge[1:])
    return np.asarray(np.unique(np.r_[np.linspace(0, 1, cells + 1), layer, 1 - layer]))


class Elements:
    """Gauss points in each element, and the upwind derivatives on them."""

    def __init__(self, edges: Array, degree: int) -> None:
        self.edges, self.degree, self.width = edges, degree, np.diff(edges)
        m, p = len(self.width), degree + 1
        s, q = leggauss(p)
        self.x = (edges[:-1, None] + self.width[:, None] * (s + 1) / 2).ravel()
        self.mass = (self.width[:, None] * q / 2).ravel()
        self.to_modes = np.linalg.inv(legvander(s, degree))
        lo, hi = legvander(np.array([-1., 1.]), degree) @ self.to_modes
        volume = sp.kron(sp.eye(m), -(lagrange_derivative(s) * q[:, None]).T)
        inverse = sp.diags(1 / self.mass)
        self.rightward = inverse @ (volume + sp.kron(sp.eye(m), np.outer(hi, hi))
                                    - sp.kron(sp.eye(m, k=-1), np.outer(lo, hi)))
        self.leftward = inverse @ (volume - sp.kron(sp.eye(m), np.outer(lo, lo))
                                   + sp.kron(sp.eye(m, k=1), np.outer(hi, lo)))
        self.enter_left, self.enter_right = np.zeros(m * p), np.zeros(m * p)
        self.enter_left[:p], self.enter_right[-p:] = lo / self.mass[:p], hi / self.mass[-p:]

    def interpolant(self, columns: Array) -> Function:
        m = len(self.width)
        values = columns.reshape(m, self.degree + 1, -1)

        def evaluate(at: Array) -> Array:
            cell = np.clip(np.searchsorted(self.edges, at) - 1, 0, m - 1)
            local = 2 * (at - self.edges[cell]) / self.width[cell] - 1
            shape = legvander(local, self.degree) @ self.to_modes
            return np.asarray(np.einsum("ip,ipk->ki", shape, values[cell]))
        return evaluate


class Transport:
    """The discrete equation. The unknowns at each point are f/M at +v and at -v."""

    def __init__(self, case: Case, rule: str, points: int, cells: int, degree: int) -> None:
        v, w, k_even, k_odd = velocity(rule, points)
        eps = case.eps
        mesh = Elements(graded_mesh(cells, min(eps, 1) * v.min() / 8), degree)
        sigma = case.kernel(v[:, None], v[None, :])
        gain, loss = sigma * w / 2, np.diag(sigma @ w)
        collide = np.block([[gain - loss, gain], [gain, gain - loss]])
        plus, minus = (k_even + k_odd) / 2, (k_even - k_odd) / 2
        v_plus, v_minus = np.r_[v, 0 * v], np.r_[0 * v, v]
        self.case, self.mesh, self.points = case, mesh, points
        self.force = np.block([[plus, minus], [-minus, -plus]]) / eps
        self.free = (sp.kron(sp.eye(len(mesh.x)), collide) / eps**2
                     - sp.kron(mesh.rightward, sp.diags(v_plus)) / eps
                     + sp.kron(mesh.leftward, sp.diags(v_minus)) / eps).tocsr()
        self.feed = ((case.left * np.outer(mesh.enter_left, v_plus)
                      + case.right * np.outer(mesh.enter_right, v_minus)) / eps
                     + case.source(mesh.x)[:, None]).ravel()
        self.weight = np.r_[w, w] / 2
        self.moments = np.array([self.weight, self.weight * np.r_[v, -v] / eps]).T
        self.integrate = splu(mesh.rightward.tocsc())

    def density(self, y: Array) -> Array:
        return np.asarray(y.reshape(-1, self.points) @ self.weight)

    def push(self, y: Array) -> Array:
        return np.asarray(y.reshape(-1, self.points) @ self.force.T)

    def field(self, y: Array) -> Array:
        case, mesh = self.case, self.mesh
        if case.doping is None:
            return case.field(mesh.x)
        e = self.integrate.solve((case.doping(mesh.x) - self.density(y)) / case.gamma)
        return np.asarray(e - mesh.mass @ e - case.bias)

    def rhs(self, y: Array) -> Array:
        forced = (self.field(y)[:, None] * self.push(y)).ravel()
        return np.asarray(self.free @ y + self.feed + forced)

    def matrix(self, field: Array) -> sp.spmatrix:
        return self.free + sp.kron(sp.diags(field), self.force)

    def factor(self, y: Array, h: float) -> Function:
        mesh, count = self.mesh, len(self.mesh.x)
        jac = sp.eye(len(y)) - h * self.matrix(self.field(y))
        if self.case.doping is None:
            solve: Function = splu(jac.tocsc(), permc_spec="NATURAL").solve
            return solve
        push = sp.block_diag([c[:, None] for c in self.push(y)])
        charge = sp.kron(sp.eye(count), self.weight[None, :]) / self.case.gamma
        lu = splu(sp.bmat([[jac, -h * push, None],
                           [charge, mesh.rightward, -mesh.enter_left[:, None]],
                           [None, mesh.mass[None, :], None]]).tocsc())
        return lambda b: np.asarray(lu.solve(np.r_[b, np.zeros(count + 1)])[:len(b)])

    def step(self, y: Array, h: float, solve: Function) -> Array:
        slopes: list[Array] = []
        z = y
        for row in SDIRK4:
            known = y + h * sum((a * k for a, k in zip(row, slopes)), 0 * y)
            for _ in range(1 if self.case.doping is None else 40):
                change = solve(known + h / 4 * self.rhs(z) - z)
                z = z + change
                if abs(self.density(change)).max() < 1e-10:
                    break
            slopes.append((z - known) * 4 / h)
        return z

    def evolve(self, steps: int) -> Array:
        case = self.case
        y: Array = np.repeat(case.initial(self.mesh.x), self.points).astype(float)
        levels = int(max(1, np.ceil(np.log2(case.end / steps / (case.eps**2 / 50)))))
        schedule = ([0.5**levels] * 4 + [0.5**k for k in range(levels, 0, -1) for _ in range(4)]
                    + [1] * (steps - 4))
        last = None
        for h in np.array(schedule) * case.end / steps:
            if h != last or case.doping is not None:
                solve, last = self.factor(y, h / 4), h
            y = self.step(y, h, solve)
        return y


def kinetic(case: Case, rule: str = "hermite", points: int = 16, cells: int = 60, degree: int = 4,
            steps: int = 100) -> Function:
    """Returns x -> (density, particle flux)."""
    if np.isinf(case.end) and case.doping is not None:
        raise ValueError("no direct steady state with Poisson: give a long end time")
    system = Transport(case, rule, points, cells, degree)
    if np.isinf(case.end):
        y = splu(system.matrix(case.field(system.mesh.x)).tocsc()).solve(-system.feed)
    else:
        y = system.evolve(steps)
    return system.mesh.interpolant(y.reshape(-1, points) @ system.moments)


def limit(case: Case, points: int = 16, modes: int = 200) -> Function:
    """The drift-diffusion limit, with D from the Gauss-Hermite rule.

    Returns x -> (density, particle flux).
    """
    v, w, _, _ = velocity("hermite", points)
    diffusion = w @ (v * v / (case.kernel(v[:, None], v[None, :]) @ w))
    x = (1 - np.cos(np.pi * np.arange(modes + 1) / modes)) / 2
    d = 4 * lagrange_derivative(4 * x)
    laplace = d @ d
    laplace[[0, -1]] = np.eye(modes + 1)[[0, -1]]
    response = -d @ np.linalg.inv(laplace)

    def state(inner: Array) -> tuple[Array, Array]:
        rho = np.r_[case.left, inner, case.right]
        if case.doping is None:
            return rho, case.field(x)
        return rho, response @ np.r_[0, ((rho - case.doping(x)) / case.gamma)[1:-1], case.bias]

    def flux(inner: Array) -> Array:
        rho, e = state(inner)
        return np.asarray(-diffusion * (d @ rho + 2 * rho * e))

    def jacobian(_: float, inner: Array) -> Array:
        rho, e = state(inner)
        coupling = 0 if case.doping is None else rho[:, None] * response / case.gamma
        return np.asarray((diffusion * d @ (d + 2 * np.diag(e) + 2 * coupling))[1:-1, 1:-1])

    end = 50.0 if np.isinf(case.end) else case.end
    inner = solve_ivp(lambda _, u: (case.source(x) - d @ flux(u))[1:-1], (0, end),
                      case.initial(x)[1:-1], "Radau", jac=jacobian, rtol=1e-10, atol=1e-12).y[:, -1]
    curve = BarycentricInterpolator(4 * x, np.array([state(inner)[0], flux(inner)]).T)
    return lambda at: np.asarray(curve(4 * at).T)
