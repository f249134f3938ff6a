"""How the cost of a steady device grows with its grids."""
from benchmark.report import Report, figure
from benchmark.runs import Runner, Words, least_of_turns

DEVICE = "relaxation-diode"
GRIDS = [(120, 48), (120, 96), (120, 192), (120, 384), (400, 48), (4000, 48)]  # cells, velocities
LEAST_GRID = (16, 8)  # its memory is the program's own
SAMPLES = 3  # the largest grid fills a sample with one run


def grid_words(grid: tuple[int, int]) -> Words:
    return {"grid.cells": grid[0], "grid.velocities": grid[1]}


def peak_bytes(runner: Runner, grid: tuple[int, int], words: Words) -> int:
    return runner.command("run", DEVICE, grid_words(grid) | words | {"grid.tolerance": "off"},
                          "--quiet").peak_bytes


def solve_seconds(runner: Runner, grid: tuple[int, int]) -> float:
    return min(runner.fastest("steady", DEVICE, grid_words(grid)).cpu for _ in range(SAMPLES))


def grids(runner: Runner, report: Report) -> None:
    own_bytes = peak_bytes(runner, LEAST_GRID, {"device.voltage": 0, "device.doping": 1e15})
    memory = {grid: peak_bytes(runner, grid, {}) - own_bytes for grid in GRIDS}
    seconds = dict(zip(GRIDS, least_of_turns(lambda: [solve_seconds(runner, grid)
                                                      for grid in GRIDS])))
    rows = [[f"{grid[0]:,}", str(grid[1]), figure(1e3 * seconds[grid]),
             figure(memory[grid] / 2**20)] for grid in GRIDS]
    for label, large, small in ((["120", "384 over 48"], GRIDS[3], GRIDS[0]),
                                (["4,000 over 400", "48"], GRIDS[5], GRIDS[4])):
        rows.append([*label, figure(seconds[large] / seconds[small]),
                     figure(memory[large] / memory[small])])
    report.table("grids", ["cells", "velocities", "ms", "MiB"], rows)
