"""How a steady solve in two dimensions grows with its cells, and shrinks with its ranks."""
from benchmark.report import Report, figure
from benchmark.runs import Runner, Usage, Words, rounds
from transistors import MPIRUN

DEVICE, DIRECTIONS = "mesfet", 16
SMALL, MIDDLE, LARGE = (18, 9), (34, 17), (57, 29)  # the middle one has two million unknowns

# Any other start is solved for, when the model is made.
UNSOLVED: Words = {"device.start": "doping", "time.end": 1e-12}


def words_of(cells: tuple[int, int]) -> Words:
    return {"grid.cells": cells[0], "grid.cells_y": cells[1], "grid.directions": DIRECTIONS,
            "grid.energy_level": 1, "grid.tolerance": "off"}


def scaling(runner: Runner, report: Report) -> None:
    runs: dict[tuple[tuple[int, int], int], list[Usage]] = {
        (SMALL, 1): [], (MIDDLE, 1): [], (MIDDLE, 2): [], (LARGE, 1): [], (LARGE, 2): []}
    for _ in rounds(0):
        for (cells, ranks), usages in runs.items():
            launcher = [*MPIRUN, "-n", str(ranks)] if ranks > 1 else []
            usages.append(runner.command("run", DEVICE, words_of(cells), launcher=launcher))
    wall = {key: min(usage.wall for usage in usages) for key, usages in runs.items()}
    small = runner.finished("copy", DEVICE, words_of(SMALL) | UNSOLVED).unknowns
    unknowns = {cells: small * cells[0] * cells[1] // (SMALL[0] * SMALL[1]) for cells, _ in runs}
    states = {key: usages[0].peak_bytes / (8 * unknowns[key[0]]) for key, usages in runs.items()}
    report.table("scaling", ["cells", "unknowns", "ranks", "s", "a rank's peak memory, in states"],
                 [[f"{cells[0]}×{cells[1]}", f"{unknowns[cells]:,}", str(ranks),
                   figure(wall[cells, ranks]), figure(states[cells, ranks])]
                  for cells, ranks in runs])
    report.ratio("two million unknowns: one rank over two", wall[MIDDLE, 1] / wall[MIDDLE, 2])
    report.ratio("the time for ten times the cells, in two dimensions",
                 wall[LARGE, 1] / wall[SMALL, 1])
    report.ratio("the peak memory of two million unknowns, over the state's size",
                 states[MIDDLE, 1])
