"""The hot loops alone: by vector width, and against the machine's limits."""
from benchmark.report import Report, figure
from benchmark.runs import Runner, Words, least_of_turns
from benchmark.scaling import LARGE, MIDDLE, SMALL, UNSOLVED, words_of

# A model that only evaluates needs no long look at the stability of its file's steps.
NO_RUN: Words = {"time.end": 1e-12}
CALLED_UNKNOWNS = 3_000_000  # in one timed run
SWEEP_FLOPS = 80  # per unknown, counted in ray_kernels.c
SLAB: Words = {"grid.cells": 120, "grid.velocities": 48}
LINE: Words = {"grid.cells": 40, "grid.directions": 8, "grid.energy_level": 2}

# The title, the contender, the problem and its keys.
Kernel = tuple[str, str, str, Words]
SLAB_KERNELS: list[Kernel] = [
    ("a Gauss rule: the explicit side", "explicit-rhs", "well-kinetic", {"grid.cells": 200}),
    ("`piecewise`: the right-hand side", "implicit-rhs", "relaxation-diode", SLAB)]
PHONON_KERNELS: list[Kernel] = [
    ("phonons, one dimension: the right-hand side", "implicit-rhs", "silicon-diode", LINE),
    ("phonons, two dimensions: the right-hand side", "implicit-rhs", "mesfet", words_of(SMALL)),
    ("phonons, two dimensions: the sweep", "sweep", "mesfet", words_of(SMALL))]


def call_time(runner: Runner, contender: str, problem: str, words: Words,
              clock: str = "cpu") -> float:
    """Nanoseconds per unknown of one call."""
    words = words | (NO_RUN if problem == "well-kinetic" else UNSOLVED)
    result = runner.finished(contender, problem, words | {"unknowns": CALLED_UNKNOWNS})
    return 1e9 * float(getattr(result, clock)) / (result.steps * result.unknowns)


def kernels(runner: Runner, report: Report) -> None:
    rows, gains = [], []
    for title, contender, problem, words in *SLAB_KERNELS, *PHONON_KERNELS:
        scalar, avx2, widest = least_of_turns(lambda: [
            call_time(runner, contender, problem, words | {"machine.simd": width})
            for width in ("scalar", "avx2", "auto")], 3)
        gains.append(scalar / avx2)
        rows.append([title, *map(figure, (scalar, avx2, widest, gains[-1]))])
    report.table("kernels", ["kernel", "scalar", "AVX2", "widest", "scalar over AVX2"], rows)
    report.ratio("the kernels with phonons: scalar over AVX2", *gains[len(SLAB_KERNELS):])
    one, two = least_of_turns(lambda: [
        call_time(runner, "implicit-rhs", "mesfet", words_of(MIDDLE) | {"machine.threads": threads},
                  "wall") for threads in (1, 2)], 0)
    report.text("threads", "A second thread speeds up the right-hand side of two million unknowns "
                f"by {figure(one / two, 2)}.")


def limits(runner: Runner, report: Report) -> None:
    """A copy reads and writes each unknown once, as the sweep must."""
    def operation() -> float:
        result = runner.finished("multiply-add", "well-kinetic", {})
        return 1e9 * result.cpu / result.steps

    sweep, copy, flop = least_of_turns(lambda: [
        *(call_time(runner, name, "mesfet", words_of(LARGE)) for name in ("sweep", "copy")),
        operation()], 3)
    report.table("limits", ["limit", "of this core", "ns per unknown", "the sweep over it"], [
        ["memory", f"{figure(16 / copy)} GB/s", figure(copy), figure(sweep / copy)],
        ["arithmetic", f"{figure(1 / flop)} Gflop/s", figure(SWEEP_FLOPS * flop),
         figure(sweep / (SWEEP_FLOPS * flop))]])
