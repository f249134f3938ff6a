"""Strong fields, barriers and junctions, each with a value that is known without arkbolt."""
import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Callable, Union

from checks import Bounded, Check, Row, Table, warnings_of
from command import Arkbolt, Run
from problem import Problem, open_grids, physics, read

PAPER_DIODE = open_grids(physics(read("diode")))
PERIODIC: Problem = {"boundary.left": "periodic", "boundary.right": "periodic"}


def right_flux(run: Run) -> float:
    return run.last("flux_right")


def left_flux(run: Run) -> float:
    return run.last("flux_left")


def current(run: Run) -> float:
    return run.last("current")


def velocity(run: Run) -> float:
    return float(run.variables["velocity"][-1].mean())


def square_velocity(run: Run) -> float:
    return float(run.variables["temperature"][-1].mean()) / 2 + velocity(run)**2


@dataclass(frozen=True)
class Case:
    problem: Problem
    expected: float
    quantity: Callable[[Run], float] = right_flux


def junction(eps: float, gamma: float, doping: str, bias: float) -> Problem:
    return {"model.epsilon": eps, "poisson.gamma": gamma, "poisson.doping": doping,
            "poisson.bias": bias, "time.end": "steady"}


def micron_diode(volts: float) -> Problem:
    return junction(0.0387, 0.00334, "1 - 0.45*(tanh((x - 0.3)/0.04) - tanh((x - 0.7)/0.04))",
                    volts / 0.0517)


UNIFORM_FIELD: Problem = {"model.epsilon": 1, "field.potential": "2*x", **PERIODIC, "time.end": 3}
# A minute's search. tests/command/test_tolerance.py holds it to the same bounds, at the default
# tolerance.
SWITCHED_DIODE: Problem = {**PAPER_DIODE, "model.epsilon": 0.015}
CASES = {
    # By reference/device.py.
    "a 1 µm diode at 0.5 V": Case(micron_diode(0.5), 3.95035),
    "a 1 µm diode at 1 V": Case(micron_diode(1), 6.7870),
    **{f"the paper's diode, steady, eps {eps:g}":
       Case({**PAPER_DIODE, "model.epsilon": eps, "time.end": "steady"}, flux)
       for eps, flux in ((0.1, 0.84726), (0.3, 0.4329), (1, 0.1540))},
    "the same in time, eps 0.015, left flux": Case(SWITCHED_DIODE, 1.2276, left_flux),
    "the same in time, eps 0.015, right flux": Case(SWITCHED_DIODE, 1.2269),
    "a 10 µm diode from a uniform start": Case(
        {**micron_diode(0.1), "model.epsilon": 0.00387, "poisson.gamma": 3.34e-5,
         "poisson.bias": 1.933, "time.end": 0.1}, 0.517),
    "a low, nearly ballistic barrier": Case(
        {"model.epsilon": 1, "field.potential": "-exp(-((x - 0.5)/0.1)^2)", "boundary.right": 0.9,
         "time.end": "steady"}, 0.0035599),
    # By Scharfetter and Gummel's scheme for drift-diffusion.
    "a contact depleted to 1e-8": Case(
        {**junction(1e-6, 0.003, "1", math.log(1e-8) / 2 + 1), "boundary.right": 1e-8}, 4.42e-6),
    "abrupt junctions, 1,400 Debye lengths": Case(
        junction(1e-6, 1e-6, "1 - 0.99*(x > 0.3)*(x < 0.7)", 1), 0.02594),
    # By the conductance in equilibrium.
    "a bias of 1e-5": Case(
        junction(1e-6, 0.002, "1 - 0.4995*(tanh((x - 0.2)/0.02) - tanh((x - 0.7)/0.05))", 1e-5),
        1.516e-6),
    # By the equations of the moments, which close in a uniform field.
    "a strong uniform field, mean of v": Case(UNIFORM_FIELD, 2 * (1 - math.exp(-3)), velocity),
    "a strong uniform field, mean of v²": Case(UNIFORM_FIELD, 0.5 + 8 * (1 - 4 * math.exp(-3)),
                                               square_velocity),
    # Conduction is the bias, 1, and displacement is gamma times its rate, 1.
    "a ramp, with displacement current": Case(
        {**junction(1e-4, 0.01, "1", 0), "poisson.bias": "100*t", "time.end": 0.01}, 2, current)}


@lru_cache(maxsize=1)
def solved(keys: tuple[tuple[str, Union[str, float]], ...], arkbolt: Arkbolt) -> Run:
    """Neighbouring rows that read the same problem share its run."""
    return arkbolt.run({**dict(keys), "grid.tolerance": 5e-3})


def measure(case: Case, arkbolt: Arkbolt) -> Row:
    run = solved(tuple(case.problem.items()), arkbolt)
    found = case.quantity(run)
    return {"arkbolt": f"{found:.5g}", "expected": f"{case.expected:.5g}",
            "relative error": Bounded(abs(found / case.expected - 1), 1e-2),
            "least density": Bounded(float(run.density.min()), at_least=0),
            "warnings": warnings_of(run)}


TABLES = [Table("hard-cases", "Fields, barriers and junctions, at a tolerance of 5e-3",
                [Check(name, partial(measure, case),
                       long=case.problem in (SWITCHED_DIODE, UNIFORM_FIELD))
                 for name, case in CASES.items()])]
