"""Runs arkbolt as a user does, and reads its result file."""
import csv
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

import netCDF4
import numpy as np

from problem import Problem, parse, text
from reference.solver import Array

TIME_LIMIT = 900  # seconds, against a run that hangs


class RunFailed(Exception):
    """The command did not end with status 0."""


@dataclass(frozen=True)
class Run:
    variables: dict[str, Array]
    splitting: str
    warnings: tuple[str, ...]  # their names
    keys: Problem  # as it stored them, with the grids that it chose

    @property
    def density(self) -> Array:
        return np.asarray(self.variables["density"][-1])

    @property
    def steps(self) -> int:
        return int(self.last("steps"))

    @property
    def estimates(self) -> tuple[float, float]:
        """The errors of the density and of the flux that the run measured."""
        return float(self.variables["error_density"]), float(self.variables["error_flux"])

    def last(self, name: str) -> float:
        return float(self.variables[name][-1])


def processor_seconds() -> float:
    """Of all commands that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def read_result(path: Path) -> Run:
    with netCDF4.Dataset(path) as result:
        result.set_auto_mask(False)
        lines = result.warnings.strip("\0").splitlines()
        return Run({name: variable[:] for name, variable in result.variables.items()},
                   getattr(result, "implicit", "").strip("\0"),
                   tuple(line.split(":")[0] for line in lines),
                   parse(getattr(result, "problem", "").partition("\n[inline")[0]))


@dataclass(frozen=True)
class Arkbolt:
    executable: Path

    def call(self, action: str, problem: Problem, folder: str, *options: str) -> Path:
        source, result = Path(folder, "problem.ini"), Path(folder, "result.nc")
        source.write_text(text(problem))
        try:
            done = subprocess.run([self.executable, action, source, "-o", result, "-q", *options],
                                  capture_output=True, text=True, timeout=TIME_LIMIT)
        except subprocess.TimeoutExpired as expired:
            raise RunFailed(f"no end within {TIME_LIMIT} s") from expired
        if done.returncode != 0:
            raise RunFailed(f"status {done.returncode}: {done.stderr.strip()}")
        return result

    def run(self, problem: Problem) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            return read_result(self.call("run", problem, folder))

    def admittance(self, problem: Problem, frequencies: Sequence[float]) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            return read_result(self.call("admittance", problem, folder, "--frequency",
                                         ",".join(map(str, frequencies))))

    def compare(self, problem: Problem, *options: str) -> list[dict[str, str]]:
        with tempfile.TemporaryDirectory() as folder:
            table = self.call("compare", problem, folder, *options).with_suffix(".csv")
            with table.open(newline="") as lines:
                return list(csv.DictReader(lines))
