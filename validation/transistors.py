"""usage: transistors.py ARKBOLT [references|gaas|limits|subthreshold|survey|judge|ranks]... [SEED]
Measures devices of two dimensions, and prints the tables of doc/transistors.md. A comparison's row
has the cells, the error, its estimate, the least density and the sum of the currents."""
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, Mapping, Sequence

import numpy as np

from command import Run, RunFailed, read_result
from reference.cider_mesfet import mesfet_current
from survey.transistor_draws import draw

PROBLEMS = Path(__file__).resolve().parents[1] / "problems"
JUDGED = Path(__file__).resolve().parent / "reference/transistors.csv"
Keys = Mapping[str, object]

# In A/m, with a standard error of at most 5e-4: an ensemble Monte Carlo program's drain currents.
MONTE_CARLO = {"mesfet-relaxation": 115.514, "mesfet": 146.262, "mosfet": 724.289}
GAAS = 427.089  # with a standard error of 8e-4
PLATE = 70.567  # by a conformal map
LIMIT = {"device.mass": 1e-8, "device.contacts": "neutral"}  # a light electron has a short path
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl",
          "self,vader", "--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", "1"]
SURVEY_SIZE, TOLERANCE = 30, 1e-2


def solve(name: str, keys: Keys, launcher: Sequence[str] = (),
          action: Sequence[str] = ("run",)) -> Run:
    settings = [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "result.nc")
        done = subprocess.run([*launcher, sys.argv[1], *action, str(PROBLEMS / f"{name}.ini"), "-q",
                               "-o", str(result), *settings], capture_output=True, text=True)
        if done.returncode != 0:
            raise RunFailed(done.stderr.strip())
        return read_result(result)


def row(*cells: object) -> None:
    texts = (f"{cell:.2g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def grids(run: Run) -> str:
    return f"{len(run.variables['x'])}×{len(run.variables['y'])}"


def least_density(run: Run) -> float:
    """Of the state's cells, in its own unit. A checkpoint has the 3 by 3 nodes of each cell, and
    each starts with its density."""
    cells = run.variables["density"][-1].size
    nodes = np.asarray(run.variables["checkpoint"][0]).reshape(cells, 9, -1)[..., 0]
    return float((nodes @ np.outer([1, 4, 1], [1, 4, 1]).ravel()).min() / 36)


def imbalance(run: Run) -> float:
    currents = [run.last(name) for name in run.variables if name.startswith("current_")]
    return abs(sum(currents)) / max(abs(current) for current in currents)


def compare(label: str, run: Run, reference: float) -> None:
    row(label, grids(run), run.last("current_drain") / reference - 1, run.estimates[1],
        least_density(run), imbalance(run), " ".join(run.warnings))


def references() -> None:
    for tolerance in TOLERANCE, 2e-3:
        for name, current in MONTE_CARLO.items():
            compare(f"{name} at {tolerance}", solve(name, {"grid.tolerance": tolerance}), current)


def gaas() -> None:
    compare("gaas-mesfet", solve("gaas-mesfet", {}), GAAS)


def limits() -> None:
    no_gate = {f"contact.gate.{key}": "" for key in ("side", "from", "to", "barrier", "voltage")}
    plate = {"device.doping": 1e17, "device.mobility": 1400, "contact.drain.voltage": 0.1}
    compare("plate", solve("mesfet-relaxation", {**LIMIT, **no_gate, **plate}), PLATE)
    mesfet = solve("mesfet-relaxation", {**LIMIT, "device.states": 2.8e19})
    compare("MESFET", mesfet, mesfet_current())


def subthreshold() -> None:
    keys = {"device.length": 1.1, "device.doping": "x < 0.05 || x > 1.05 ? 5e18 : 1e15",
            "contact.front.to": 1.05, "contact.back.to": 1.05, "contact.drain.voltage": 0.1}
    run = solve("mosfet", keys, action=["sweep", "--vary", "constants.gates=-0.45:-0.15:6"])
    currents = run.variables["current_drain"]
    swings = np.round(60 / np.diff(np.log10(currents)), 2).astype(str)
    row("mV per decade", *swings, currents[0], currents[-1], " ".join(run.warnings))


def chosen_seeds() -> Sequence[int]:
    return [int(word) for word in sys.argv[2:] if word.isdigit()] or range(SURVEY_SIZE)


def judge() -> None:
    """Prints the rows of JUDGED. The product is its own judge, on named grids that owe nothing to
    the search: a much finer mesh, times what more directions and energies change."""
    for seed in chosen_seeds():
        name, keys = draw(seed)
        keys["grid.tolerance"] = "off"
        first = solve(name, keys)
        mesh = solve(name, {**keys, "grid.cells": 4 * len(first.variables["x"]),
                            "grid.cells_y": 2 * len(first.variables["y"])})
        momenta = solve(name, {**keys, "grid.directions": 36, "grid.energy_level": 2})
        plain, by_mesh, by_momenta = (run.last("current_drain") for run in (first, mesh, momenta))
        print(f"{seed},{by_mesh * by_momenta / plain:.5g}", flush=True)


def survey() -> None:
    judged = dict(np.loadtxt(JUDGED, delimiter=",", skiprows=1, ndmin=2))
    for seed in chosen_seeds():
        try:
            compare(str(seed), solve(*draw(seed)), judged[seed])
        except RunFailed as failure:
            row(seed, failure)


def ranks() -> None:
    keys = {"grid.tolerance": "off", "grid.cells": 34, "grid.cells_y": 17}
    alone = None
    for count in 1, 2, 3, 4, 8, 16:
        with tempfile.NamedTemporaryFile("r") as peaks:
            timer = ["time", "-ao", peaks.name, "-f", "%M"]
            run = solve("mesfet", keys, [*MPIRUN, "-n", str(count), *timer])
            peak = max(map(int, re.findall(r"\d+", peaks.read())))
        alone = alone or run.last("current_drain")
        row(count, run.steps, peak // 1000, run.last("current_drain") / alone - 1)


STUDIES: list[Callable[[], None]] = [references, gaas, limits, subthreshold, survey, judge, ranks]

if __name__ == "__main__":
    for study in STUDIES:
        if study.__name__ in sys.argv[2:] or (len(sys.argv) == 2 and study is not judge):
            study()
