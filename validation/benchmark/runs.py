"""Timed runs, made by the two programs of this folder or by the command."""
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator, Mapping, Sequence

ROOT = Path(__file__).resolve().parents[2]
RIVALS = ("stock", "petsc")

# Problem-file keys, which hold a dot, and a contender's own options.
Words = dict[str, str | float]

DEFAULT_STEPPING: Words = {"time.method": "", "time.implicit": "", "time.cfl": ""}

# PETSc starts MPI, which one process needs no daemon or network for.
ALONE = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "self", "OMP_NUM_THREADS": "1",
         "OPENBLAS_NUM_THREADS": "1"}
MOST_REPEATS = 100
LEAST_ROUNDS = 3
ROUNDS_SECONDS = 8  # a busy neighbour can slow a shared machine for several seconds
SAMPLE_SECONDS = 0.25  # a shorter run is repeated until it has taken this long


class Refused(Exception):
    """The model could not be built with these keys."""


@dataclass(frozen=True)
class Result:
    outcome: str  # finished, late or failed
    cpu: float
    wall: float
    steps: int
    factorizations: int
    stable_steps: float
    splitting: str
    method: str
    density: list[float]

    @property
    def finished(self) -> bool:
        return self.outcome == "finished"


@dataclass(frozen=True)
class Usage:
    """What a whole program took, and what it printed."""
    cpu: float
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


def use(command: Sequence[str | Path], folder: str, environment: Mapping[str, str]) -> Usage:
    """GNU time starts the program, since a child of Python would inherit its resident peak."""
    peak = Path(folder) / "peak"
    timed = ["time", "--format=%M", f"--output={peak}", *map(str, command)]
    with subprocess.Popen(timed, cwd=folder, env=os.environ | ALONE | dict(environment), text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"benchmark: this failed: {' '.join(map(str, command))}\n{output}")
    return Usage(usage.ru_utime + usage.ru_stime, 1024 * int(peak.read_text()), output)


class Runner:
    """Keeps both programs running, so that no contender pays for loading its libraries.

    `product` is another build, whose libraries and command then stand in for those of `build`.
    """

    def __init__(self, build: Path, verbose: bool = False, product: Path | None = None) -> None:
        self.build = build.resolve()
        self.verbose = verbose
        self.product = (product or build).resolve()
        self.simd = "auto"
        self.environment = {"LD_LIBRARY_PATH": f"{self.product}/plugin:{self.product}/plugin/io"}
        self.programs: dict[str, subprocess.Popen[str]] = {}

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *exception: object) -> None:
        for process in self.programs.values():
            process.communicate()

    def program(self, name: str) -> "subprocess.Popen[str]":
        if name not in self.programs:
            self.programs[name] = subprocess.Popen(
                [self.build / "validation/benchmark" / name], text=True, stdin=subprocess.PIPE,
                stdout=subprocess.PIPE, env=os.environ | ALONE | self.environment)
        return self.programs[name]

    def machine(self, words: Words) -> Words:
        alone: Words = {"machine.threads": 1, "machine.simd": self.simd}
        return alone | words

    def run(self, contender: str, problem: str, words: Words) -> Result:
        request = [contender, str(problem_file(problem))]
        request += [f"{name}={value}" for name, value in self.machine(words).items()]
        process = self.program("rivals" if contender in RIVALS else "contender")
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

    def command(self, name: str, problem: str, words: Words, *options: str) -> Usage:
        """The whole command, result file included."""
        keys = [word for key, value in self.machine(words).items()
                for word in ("--set", f"{key}={value}")]
        with tempfile.TemporaryDirectory() as folder:
            return use([self.product / "arkbolt", name, problem_file(problem), *keys,
                        *options, "-o", "out.nc"], folder, self.environment)


def distance(density: list[float], reference: list[float]) -> float:
    """The relative L1 error; infinite for a run that gave no density."""
    if not density or not reference:
        return math.inf
    return (math.fsum(abs(a - b) for a, b in zip(density, reference, strict=True))
            / math.fsum(abs(b) for b in reference))
