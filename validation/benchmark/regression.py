"""This build against an earlier one, on settings that both have."""
from report import Report, figure, figures
from costs import DIODE_STEPS, MEMORY_CASES, NO_RUN, UNMEASURED, bytes_per_unknown
from runs import DEFAULT_STEPPING, Runner, Words, least_of_turns
from search import PROBLEMS, Case

MEMORY_CELLS = 100_000
SECONDS = 4  # for each of the many ratios

Timing = tuple[str, str, str, Words]  # title, contender, problem


def timings(runner: Runner) -> list[Timing]:
    cases = [Case(runner, name, cells) for name, problem in PROBLEMS.items()
             for cells in problem.meshes if not problem.is_device]
    found: list[Timing] = [(f"{case.key}, rtol {rtol:g}", "arkbolt", case.problem.file,
                            case.words({"time.rtol": rtol}))
                           for case in cases for rtol in (1e-3, 1e-5)]
    mesh: Words = {"grid.cells": 200}
    found += [("slab-diffusive 200, its file", "arkbolt", "slab-diffusive", mesh),
              ("slab-diffusive 200, defaults", "arkbolt", "slab-diffusive", mesh
               | DEFAULT_STEPPING)]
    found += [(f"diode 1000, {name}", "arkbolt", "diode", DIODE_STEPS | {"time.implicit": name})
              for name in ("diffusion", "transport")]
    found += [(f"well-kinetic 2000, {name}", "arkbolt", "well-kinetic",
               {"grid.cells": 2000, "time.implicit": name, "time.cfl": "", "time.step": 5e-5,
                "time.end": 2e-3}) for name in ("none", "relaxation", "transport")]
    found += [(f"explicit side, {cells} cells", "explicit-rhs", "well-kinetic",
               NO_RUN | {"grid.cells": cells, "calls": 500_000 // cells})
              for cells in (200, 100_000)]
    return found


def time_ratio(now: Runner, before: Runner, timing: Timing, width: str) -> float:
    _, contender, problem, words = timing
    own, earlier = least_of_turns(lambda: [
        runner.fastest(contender, problem, words | {"machine.simd": width}, repeats=5).cpu
        for runner in (now, before)], SECONDS)
    return own / earlier


def regression(now: Runner, before: Runner, report: Report, widths: list[str]) -> None:
    rows = [[timing[0], figures(time_ratio(now, before, timing, width) for width in widths)]
            for timing in timings(now)]
    for problem, words in MEMORY_CASES:
        own = bytes_per_unknown(now, problem, words | UNMEASURED, MEMORY_CELLS)
        earlier = bytes_per_unknown(before, problem, words, MEMORY_CELLS)
        rows.append([f"memory: {problem}, {words['time.implicit']}", figure(own / earlier)])
    report.table("regression", ["case", "this build over the earlier one"], rows)
