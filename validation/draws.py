"""Seeded random problems that both arkbolt and the reference solver can take."""
import math
from random import Random

from problem import Problem

KERNELS: list[Problem] = [
    {}, {}, {},
    {"collision.kernel": "epi"},
    {"collision.kernel": "epi", "collision.floor": 0.2},
    {"collision.kernel": "epi", "collision.floor": 0.01, "collision.sharpness": 0.5},
    {"collision.kernel": "0.5 + exp(-(v^2 - w^2)^2/4) + 0.1*(v^2 + w^2)"},
    {"collision.kernel": "0.1 + 1/(1 + v^2 + w^2)"},
    {"collision.kernel": "5*(1 + v^2*w^2)"}]


class Draw:
    """Uses random() alone, whose sequence Python keeps from version to version."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed).random

    def index(self, count: int) -> int:
        return int(count * self.random())

    def between(self, low: float, high: float) -> float:
        return float(f"{low + (high - low) * self.random():.3g}")

    def scale(self, low: float, high: float) -> float:
        return float(f"{low * (high / low)**self.random():.3g}")

    def sign(self) -> int:
        return 2 * self.index(2) - 1

    def epsilon(self) -> float:
        """Most draws fall where neither the kinetic nor the diffusive picture holds."""
        return self.scale(1e-8, 1e-3) if self.random() < 0.3 else self.scale(1e-3, 10)

    def potential(self) -> str:
        field = self.sign() * self.scale(0.3, 30)  # its greatest strength
        centre, width = self.between(0.1, 0.9), self.scale(0.03, 0.3)
        wave = self.between(2, 15)
        return [f"{field}*x",
                f"{field / wave:.3g}*sin({wave}*x + {self.between(0, 2 * math.pi)})",
                f"{field * width / 0.858:.3g}*exp(-((x - {centre})/{width})^2)",
                f"{field * width:.3g}*tanh((x - {centre})/{width})"][self.index(4)]

    def field(self) -> Problem:
        kind = self.random()
        if kind < 0.07:
            return {}
        if kind < 0.82:
            return {"field.potential": self.potential()}
        edge = self.scale(0.02, 0.1)
        return {"poisson.gamma": self.scale(1e-3, 0.3), "poisson.bias": self.between(-6, 6),
                "poisson.doping": f"1 - {self.between(0.1, 0.499)}*(tanh((x - 0.3)/{edge})"
                                  f" - tanh((x - {self.between(0.5, 0.8)})/{edge}))"}

    def source(self) -> str:
        size = self.scale(0.3, 30)
        return ["0", "0", f"{size}", f"{size}*(1 + cos({self.between(2, 12)}*x))",
                f"{size}*exp(-((x - {self.between(0, 1)})/{self.scale(0.03, 0.3)})^2)"
                ][self.index(5)]

    def data(self) -> Problem:
        left = self.scale(0.3, 3)
        right = [left, self.scale(0.3, 3), self.scale(0.3, 3), 0][self.index(4)]
        initial = ["1", "0", f"{left}*(1 - x) + {right}*x",
                   f"0.5 + 2*exp(-((x - {self.between(0.2, 0.8)})/{self.scale(0.04, 0.2)})^2)"]
        return {"boundary.left": left, "boundary.right": right, "model.source": self.source(),
                "initial.density": initial[self.index(4)]}


def draw_problem(seed: int) -> Problem:
    draw = Draw(seed)
    eps = draw.epsilon()
    # Particles cross the domain in a time of about max(1, eps).
    end = float(f"{draw.scale(0.005, 1) * max(1, eps):.3g}")
    return {"model.epsilon": eps, "time.end": end, **draw.field(), **draw.data(),
            **KERNELS[draw.index(len(KERNELS))],
            "grid.rule": ["half-range", "hermite"][draw.index(2)]}
