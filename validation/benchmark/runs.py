"""Timed runs, made by the program of this folder or by the command."""
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator, Sequence

ROOT = Path(__file__).resolve().parents[2]
RIVALS = ("stock", "petsc")

# Problem-file keys, which hold a dot, and a contender's own options.
Words = dict[str, str | float]

Records = list[list[float]]

RECORDS = 10  # of every run in time
IN_RACE: Words = {"machine.threads": 1, "output.snapshots": RECORDS}
DEFAULT_STEPPING: Words = {"time.method": "", "time.implicit": "", "time.cfl": ""}

# PETSc starts MPI, which one process needs no daemon or network for.
ALONE = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "self", "OMP_NUM_THREADS": "1",
         "OPENBLAS_NUM_THREADS": "1"}
MOST_REPEATS = 100
LEAST_ROUNDS = 3
ROUNDS_SECONDS = 5  # a busy neighbour can slow a shared machine for several seconds
SAMPLE_SECONDS = 0.25  # a shorter run is repeated until it has taken this long


class Refused(Exception):
    """The model could not be built with these keys."""


@dataclass(frozen=True)
class Result:
    outcome: str  # finished, late or failed
    cpu: float
    wall: float
    unknowns: int
    steps: int
    factorizations: int
    stable_steps: float
    splitting: str
    method: str
    densities: Records

    @property
    def finished(self) -> bool:
        return self.outcome == "finished"


@dataclass(frozen=True)
class Usage:
    """What a whole program took, and what it printed."""
    cpu: float
    wall: float
    peak_bytes: int
    output: str


def rounds(seconds: float = ROUNDS_SECONDS) -> Iterator[int]:
    """The sides of a ratio alternate in these, so that all meet the machine's quiet moments."""
    end = time.monotonic() + seconds
    count = 0
    while count < LEAST_ROUNDS or time.monotonic() < end:
        yield count
        count += 1


def least_of_turns(turn: Callable[[], list[float]], seconds: float = ROUNDS_SECONDS) -> list[float]:
    """Each side's least time, where one turn times every side once."""
    turns = [turn() for _ in rounds(seconds)]
    return [min(times[side] for times in turns) for side in range(len(turns[0]))]


def problem_file(problem: str) -> Path:
    return ROOT / "problems" / f"{problem}.ini"


def use(command: Sequence[str | Path], folder: str) -> Usage:
    """GNU time starts the program, since a child of Python would inherit its resident peak."""
    peak = Path(folder) / "peak"
    timed = ["time", "--format=%M", f"--output={peak}", *map(str, command)]
    start = time.monotonic()
    with subprocess.Popen(timed, cwd=folder, env=os.environ | ALONE, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"benchmark: this failed: {' '.join(map(str, command))}\n{output}")
    return Usage(usage.ru_utime + usage.ru_stime, time.monotonic() - start,
                 1024 * int(peak.read_text()), output)


class Runner:
    """Keeps the program running, so that no contender pays for loading its libraries."""

    def __init__(self, build: Path, verbose: bool = False) -> None:
        self.build = build.resolve()
        self.verbose = verbose
        self.process = subprocess.Popen(
            [self.build / "validation/benchmark/contenders"], text=True, stdin=subprocess.PIPE,
            stdout=subprocess.PIPE, env=os.environ | ALONE)

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *exception: object) -> None:
        self.process.communicate()

    def run(self, contender: str, problem: str, words: Words) -> Result:
        request = [contender, str(problem_file(problem))]
        request += [f"{name}={value}" for name, value in (IN_RACE | words).items()]
        process = self.process
        assert process.stdin and process.stdout
        print(*request, sep="\t", file=process.stdin, flush=True)
        answer = process.stdout.readline()
        if not answer.startswith("{"):
            if answer.startswith("refused"):
                raise Refused(f"{answer.strip()}, in: {' '.join(request)}")
            sys.exit(f"benchmark: the answer is '{answer.strip()}' to: {' '.join(request)}")
        result = Result(**json.loads(answer))
        if self.verbose:
            print(contender, problem, *request[2:], f"-> {result.outcome}, {result.cpu:.4f} s,",
                  f"{result.steps} steps, {result.factorizations} LU", file=sys.stderr)
        return result

    def finished(self, contender: str, problem: str, words: Words) -> Result:
        result = self.run(contender, problem, words)
        if not result.finished:
            sys.exit(f"benchmark: {contender} did not finish {problem} with {words}")
        return result

    def fastest(self, contender: str, problem: str, words: Words, clock: str = "cpu",
                repeats: int = MOST_REPEATS) -> Result:
        results: list[Result] = []
        while len(results) < repeats and sum(run.cpu for run in results) < SAMPLE_SECONDS:
            results.append(self.finished(contender, problem, words))
        return min(results, key=lambda result: float(getattr(result, clock)))

    def command(self, name: str, problem: str, words: Words, *options: str,
                launcher: Sequence[str] = ()) -> Usage:
        """The whole command, result file included."""
        keys = [word for key, value in ({"machine.threads": 1} | words).items()
                for word in ("--set", f"{key}={value}")]
        with tempfile.TemporaryDirectory() as folder:
            return use([*launcher, self.build / "arkbolt", name, problem_file(problem), *keys,
                        *options, "-o", "out.nc"], folder)

    def measured(self, name: str, problem: str, words: Words, *options: str) -> Usage:
        """A command that must meet its tolerance."""
        usage = self.command(name, problem, words, *options)
        if "[inaccurate]" in usage.output:
            sys.exit(f"benchmark: {name} of {problem} missed its tolerance:\n{usage.output}")
        return usage


def distance(densities: Records, reference: Records) -> float:
    """The relative L1 error of the worst record; infinite if one is missing."""
    if len(densities) != RECORDS or len(reference) != RECORDS or not all(densities):
        return math.inf
    return max(math.fsum(abs(a - b) for a, b in zip(density, exact, strict=True))
               / math.fsum(map(abs, exact)) for density, exact in zip(densities, reference))
