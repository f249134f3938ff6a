"""A problem is the keys of a problem file. arkbolt and the reference solver both start from it."""
import configparser
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Mapping, Optional, Union

import numpy as np

from reference.device import Device
from reference.solver import Array, Case, Function, Kernel, epi

Problem = Mapping[str, Union[str, float]]

ROOT = Path(__file__).resolve().parents[1]
NAMES = {"pi": np.pi, "e": np.e, "exp": np.exp, "log": np.log, "sqrt": np.sqrt, "sin": np.sin,
         "cos": np.cos, "tanh": np.tanh}
# The keys that the reference solver reads, with the defaults of a problem file.
PHYSICS: Problem = {
    "model.epsilon": "", "model.source": 0, "collision.kernel": "rta", "collision.sharpness": 0.1,
    "collision.floor": 0, "field.potential": 0, "poisson.gamma": 1, "poisson.doping": "",
    "poisson.bias": 0, "initial.density": 1, "boundary.left": 1, "boundary.right": 1,
    "grid.velocities": 16, "grid.rule": "half-range", "time.end": ""}

# For a study of the scheme itself, whose error is known from its reference.
UNMEASURED: Problem = {"grid.tolerance": "off"}


def parse(file: str) -> Problem:
    parser = configparser.ConfigParser(inline_comment_prefixes=";", interpolation=None)
    parser.read_string(file)
    return {f"{section}.{key}": value
            for section in parser.sections() for key, value in parser[section].items()}


def read(name: str) -> Problem:
    """The keys of problems/NAME.ini."""
    return parse((ROOT / "problems" / f"{name}.ini").read_text())


def physics(problem: Problem) -> Problem:
    """The problem without its mesh, its steps and its choice of method."""
    return {key: problem[key] for key in PHYSICS if key in problem}


def open_grids(problem: Problem) -> Problem:
    """The problem with every key of [grid] left for arkbolt to choose."""
    return {key: value for key, value in problem.items() if not key.startswith("grid.")}


def text(problem: Problem) -> str:
    return "".join(f"{key} = {value}\n" for key, value in problem.items())


@cache
def compiled(expression: Union[str, float]) -> CodeType:
    code: CodeType = compile(str(expression).replace("^", "**"), "expression", "eval")
    return code


def evaluate(expression: Union[str, float], **variables: Array) -> Array:
    """Only for the expressions in this repository: Python evaluates them."""
    value = eval(compiled(expression), {"__builtins__": {}, **NAMES}, variables)
    return np.asarray(value + 0 * sum(variables.values()))


def function(expression: Union[str, float]) -> Function:
    return lambda x: evaluate(expression, x=x)


def field(potential: Union[str, float]) -> Function:
    """E = -potential_x, to round-off by a complex step."""
    return lambda x: -evaluate(potential, x=x + 1e-30j).imag / 1e-30


def kernel(keys: Problem) -> Kernel:
    sigma, floor = keys["collision.kernel"], float(keys["collision.floor"])
    if sigma == "epi":
        return epi(floor, float(keys["collision.sharpness"]))
    return lambda v, w: floor + evaluate(1 if sigma == "rta" else sigma, v=v, w=w)


def case(problem: Problem) -> Case:
    keys = {**PHYSICS, **problem}
    return Case(
        eps=float(keys["model.epsilon"]),
        end=np.inf if keys["time.end"] == "steady" else float(keys["time.end"]),
        field=field(keys["field.potential"]),
        initial=function(keys["initial.density"]),
        source=function(keys["model.source"]),
        left=float(keys["boundary.left"]),
        right=float(keys["boundary.right"]),
        kernel=kernel(keys),
        doping=function(keys["poisson.doping"]) if keys["poisson.doping"] else None,
        gamma=float(keys["poisson.gamma"]),
        bias=float(keys["poisson.bias"]))


def inflow(value: Union[str, float]) -> Optional[Function]:
    return None if value == "reflect" else lambda speed: evaluate(value, v=speed)


def device(problem: Problem) -> Device:
    keys: Problem = {**PHYSICS, "collision.rate": 1, **problem}
    return Device(
        eps=float(keys["model.epsilon"]),
        doping=function(keys["poisson.doping"]) if keys["poisson.doping"] else None,
        gamma=float(keys["poisson.gamma"]),
        bias=lambda t: float(evaluate(keys["poisson.bias"], t=np.array(t))),
        potential=function(keys["field.potential"]),
        rate=lambda x, strength: evaluate(keys["collision.rate"], x=x, field=strength),
        kernel=None if keys["collision.kernel"] == "rta" else kernel(keys),
        source=lambda x, v: evaluate(keys["model.source"], x=x, v=v),
        left=inflow(keys["boundary.left"]),
        right=inflow(keys["boundary.right"]))
