"""usage: transistors.py ARKBOLT [references|gaas|limits|subthreshold|survey|ranks]... [--publish]
       transistors.py ARKBOLT survey|judge [SEED]...
Measures devices of two dimensions. --publish also renews their tables in doc/transistors.md."""
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Mapping, Sequence

import numpy as np

import pages
from checks import Row, markdown, warnings_of
from command import Run, RunFailed, processor_seconds, read_result
from problem import ROOT
from reference.cider_mesfet import mesfet_current
from survey.transistor_draws import draw

JUDGED = ROOT / "validation/reference/transistors.csv"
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
        done = subprocess.run([*launcher, sys.argv[1], *action, str(ROOT / f"problems/{name}.ini"),
                               "-q", "-o", str(result), *settings], capture_output=True, text=True)
        if done.returncode != 0:
            raise RunFailed(done.stderr.strip())
        return read_result(result)


def least_density(run: Run) -> float:
    """Of the state's cells, in its own unit. A checkpoint has the 3 by 3 nodes of each cell, and
    each starts with its density."""
    cells = run.variables["density"][-1].size
    nodes = np.asarray(run.variables["checkpoint"][0]).reshape(cells, 9, -1)[..., 0]
    return float((nodes @ np.outer([1, 4, 1], [1, 4, 1]).ravel()).min() / 36)


def imbalance(run: Run) -> float:
    currents = [run.last(name) for name in run.variables if name.startswith("current_")]
    return abs(sum(currents)) / max(abs(current) for current in currents)


@dataclass(frozen=True)
class Trial:
    run: Run
    error: float  # of the drain's current
    seconds: float

    def row(self) -> Row:
        return {"cells": f"{len(self.run.variables['x'])}×{len(self.run.variables['y'])}",
                "error": f"{self.error:.1e}", "estimate": f"{self.run.estimates[1]:.1e}",
                "CPU, s": f"{self.seconds:.1f}", "warnings": warnings_of(self.run)}


def compare(name: str, keys: Keys, reference: float) -> Trial:
    before = processor_seconds()
    run = solve(name, keys)
    return Trial(run, run.last("current_drain") / reference - 1, processor_seconds() - before)


def references() -> dict[str, Row]:
    return {f"`{name}` to {tolerance}": compare(name, {"grid.tolerance": tolerance}, current).row()
            for name, current in MONTE_CARLO.items() for tolerance in (TOLERANCE, 2e-3)}


def gaas() -> dict[str, Row]:
    return {"`gaas-mesfet`": compare("gaas-mesfet", {}, GAAS).row()}


def limits() -> dict[str, Row]:
    no_gate = {f"contact.gate.{key}": "" for key in ("side", "from", "to", "barrier", "voltage")}
    uniform = {"device.doping": 1e17, "device.mobility": 1400, "contact.drain.voltage": 0.1}
    plate = compare("mesfet-relaxation", {**LIMIT, **no_gate, **uniform}, PLATE)
    mesfet = compare("mesfet-relaxation", {**LIMIT, "device.states": 2.8e19}, mesfet_current())
    return {"a plate, against a conformal map": plate.row(),
            "the MESFET, against ngspice": mesfet.row()}


def subthreshold() -> dict[str, Row]:
    keys = {"device.length": 1.1, "device.doping": "x < 0.05 || x > 1.05 ? 5e18 : 1e15",
            "contact.front.to": 1.05, "contact.back.to": 1.05, "contact.drain.voltage": 0.1}
    run = solve("mosfet", keys, action=["sweep", "--vary", "constants.gates=-0.45:-0.15:6"])
    currents = run.variables["current_drain"]
    swings = 60 / np.diff(np.log10(currents))  # the voltages are 60 mV apart
    return {"`mosfet`, with a channel of 1 µm": {
        "mV per decade": f"{swings.min():.1f} to {swings.max():.1f}",
        "decades": f"{np.log10(currents[-1] / currents[0]):.0f}", "warnings": warnings_of(run)}}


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


def survey() -> dict[str, Row]:
    judged = dict(np.loadtxt(JUDGED, delimiter=",", skiprows=1, ndmin=2))
    trials = []
    for seed in chosen_seeds():
        try:
            trials.append(compare(*draw(seed), judged[seed]))
            print(seed, *trials[-1].row().values(), flush=True)
        except RunFailed as failure:
            print(seed, failure, flush=True)
    if not trials:
        sys.exit("Every run has failed.")
    silent = sum(not trial.run.warnings for trial in trials)
    shares = [abs(trial.error) / trial.run.estimates[1] for trial in trials]
    seconds = [trial.seconds for trial in trials]
    figures = {
        "failed or warned": f"{len(chosen_seeds()) - silent} of {len(chosen_seeds())}",
        "with a negative density": str(sum(least_density(trial.run) < 0 for trial in trials)),
        "worst error": f"{max(abs(trial.error) for trial in trials):.1e}",
        "worst error / estimate": f"{max(shares):.1f}",
        "worst sum of the currents": f"{max(imbalance(trial.run) for trial in trials):.0e}",
        "median and longest CPU, s": f"{np.median(seconds):.1f}, {max(seconds):.0f}"}
    return {name: {"value": figure} for name, figure in figures.items()}


def ranks() -> dict[str, Row]:
    keys = {"grid.tolerance": "off", "grid.cells": 34, "grid.cells_y": 17}
    rows: dict[str, Row] = {name: {} for name in ("iterations", "MB of the largest rank",
                                                  "change of the current")}
    alone = None
    for count in 1, 2, 3, 4, 8, 16:
        with tempfile.NamedTemporaryFile("r") as peaks:
            timer = ["time", "-ao", peaks.name, "-f", "%M"]
            run = solve("mesfet", keys, [*MPIRUN, "-n", str(count), *timer])
            peak = max(map(int, re.findall(r"\d+", peaks.read())))
        alone = alone or run.last("current_drain")
        column = f"{count} ranks" if count > 1 else "1 rank"
        rows["iterations"][column] = str(run.steps)
        rows["MB of the largest rank"][column] = str(peak // 1000)
        rows["change of the current"][column] = f"{abs(run.last('current_drain') / alone - 1):.0e}"
    return rows


STUDIES: dict[str, Callable[[], dict[str, Row]]] = {
    study.__name__: study for study in (references, gaas, limits, subthreshold, survey, ranks)}


def main() -> None:
    words = [word for word in sys.argv[2:] if not word.isdigit()]
    names = [word for word in words if word != "--publish"] or list(STUDIES)
    if words == ["judge"]:
        return judge()
    if (len(sys.argv) < 2 or not set(names) <= set(STUDIES)
            or ("--publish" in words and words != sys.argv[2:])):
        sys.exit(__doc__)
    for name in names:
        table = markdown(STUDIES[name]())
        print(table, flush=True)
        if "--publish" in words:
            pages.publish({f"transistor-{name}": table}, [], ROOT / "doc")


if __name__ == "__main__":
    main()
