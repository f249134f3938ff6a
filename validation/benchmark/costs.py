"""The slab's own costs: by splitting, solver, eps and mesh."""
from benchmark.kernels import call_time
from benchmark.report import Report, figure
from benchmark.runs import DEFAULT_STEPPING, Runner, Words, distance
from benchmark.search import ERROR

VELOCITIES = 16  # of every scaled file in problems/
STAGES = 5  # of bpr353
STEP_GROWTH = 1.1  # in the search for the largest stable step

# Two steps, short enough to need no graded start, reach the peak.
TWO_STEPS: Words = {"time.step": 1e-9, "time.end": 2e-9, "output.snapshots": 1}
MEMORY_CASES: list[tuple[str, Words]] = [
    ("well-kinetic", TWO_STEPS | {"time.implicit": "relaxation"}),
    ("diode", TWO_STEPS | {"time.implicit": "diffusion", "model.epsilon": 1e-6, "time.step": 1e-13,
                           "time.end": 2e-13}),
    ("well-kinetic", TWO_STEPS | {"time.implicit": "transport"}),
    ("diode", TWO_STEPS | {"time.implicit": "transport"})]
UNMEASURED: Words = {"grid.tolerance": "off"}  # the run alone, with no probes of its error
DIODE_STEPS: Words = {"grid.cells": 1000, "time.step": 2e-4, "time.cfl": ""}


def stiff(runner: Runner, report: Report) -> None:
    """The diffusive slab as its file has it, against explicit steps."""
    mesh: Words = {"grid.cells": 200}
    words: Words = {**mesh, "time.implicit": "none", "time.cfl": "", "time.end": 0.15}
    steps = runner.run("stable-steps", "slab-diffusive", words).stable_steps
    explicit = safe = runner.finished("arkbolt", "slab-diffusive", words
                                      | {"time.step": 0.15 / steps})
    while True:  # the module's bound is cautious, so the step grows until the answer changes
        steps /= STEP_GROWTH
        longer = runner.run("arkbolt", "slab-diffusive", words | {"time.step": 0.15 / steps})
        if distance(longer.densities, safe.densities) > ERROR:
            break
        explicit = longer
    runs = {"the file's: `diffusion`, cfl 0.5": runner.fastest("arkbolt", "slab-diffusive", mesh),
            "default": runner.fastest("arkbolt", "slab-diffusive", mesh | DEFAULT_STEPPING),
            "`none`, largest stable step": explicit}
    own = next(iter(runs.values()))
    report.table("stiff", ["settings", "steps", "ms", "time over the first row's"],
                 [[name, f"{run.steps:,}", figure(1e3 * run.cpu), figure(run.cpu / own.cpu)]
                  for name, run in runs.items()])


def solver(runner: Runner, report: Report) -> None:
    """The diode at a fixed step, under its file's splitting and the default one."""
    rows = []
    for splitting in ("diffusion", "transport"):
        words = DIODE_STEPS | {"time.implicit": splitting}
        variants: list[Words] = [{}, {"time.solver": "superlu"}, {"grid.cells": 10_000}]
        rows.append([f"`{splitting}`",
                     *(figure(1e3 * runner.fastest("arkbolt", "diode", words | variant).cpu)
                       for variant in variants)])
    report.table("solver", ["splitting", "1,000 cells, ms", "with `superlu`, ms",
                            "10,000 cells, ms"], rows)


def epsilon(runner: Runner, report: Report) -> None:
    """The well at the default tolerance, from the kinetic regime to the diffusion limit."""
    rows = []
    for value in "1 0.2 0.1 0.05 0.015 0.004 1e-3 1e-4 1e-6 1e-8".split():
        words: Words = {**DEFAULT_STEPPING, "grid.cells": 200, "model.epsilon": value}
        runs = [runner.fastest("arkbolt", "well-diffusive", words | {"time.method": method})
                for method in ("bpr353", "auto")]
        rows.append([value, *(cell for run in runs for cell in (
            str(run.steps), str(run.factorizations), figure(1e3 * run.cpu)))])
    report.table("epsilon", ["eps", "`bpr353`: steps", "factorizations", "ms",
                             "`auto`: steps", "factorizations", "ms"], rows)


def stage_time(runner: Runner, splitting: str, cells: int) -> float:
    """Nanoseconds per unknown and stage at a fixed step, without the set-up."""
    steps, step = max(40, 40_000 // cells), 0.1 / cells
    words: Words = {"grid.cells": cells, "time.implicit": splitting, "time.cfl": "",
                    "output.snapshots": 1, "time.step": step,
                    "model.epsilon": 1e-6 if splitting == "diffusion" else 1}
    short, long = (runner.fastest("arkbolt", "well-kinetic", words | {"time.end": count * step})
                   for count in (1, 1 + steps))
    return 1e9 * (long.cpu - short.cpu) / (steps * STAGES * cells * VELOCITIES)


def stages(runner: Runner, report: Report) -> None:
    splittings = ("none", "relaxation", "diffusion", "transport")
    report.table("stages", ["cells", "copy", *(f"`{name}`" for name in splittings)], [
        [f"{cells:,}", figure(call_time(runner, "copy", "well-kinetic", {"grid.cells": cells})),
         *(figure(stage_time(runner, name, cells)) for name in splittings)]
        for cells in (200, 2000, 20_000)])


def bytes_per_unknown(runner: Runner, problem: str, words: Words, cells: int) -> float:
    usage = runner.command("run", problem, words | {"grid.cells": cells}, "--quiet")
    return usage.peak_bytes / (cells * VELOCITIES)


def memory(runner: Runner, report: Report) -> None:
    report.table("memory", ["problem", "splitting", "25,000 cells", "100,000 cells"], [
        [f"`{problem}`", f"`{words['time.implicit']}`",
         *(figure(bytes_per_unknown(runner, problem, words | UNMEASURED, cells))
           for cells in (25_000, 100_000))] for problem, words in MEMORY_CASES])
