"""usage: transistors.py ARKBOLT [references|gaas|limits|subthreshold|survey|ranks]...
Measures devices of two dimensions, and prints the tables of doc/transistors.md."""
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, Mapping, Sequence

import numpy as np

from command import Run, RunFailed, read_result
from reference.cider_mesfet import mesfet_current

PROBLEMS = Path(__file__).resolve().parents[1] / "problems"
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


def compare(label: str, run: Run, reference: float) -> None:
    row(label, grids(run), run.last("current_drain") / reference - 1, run.estimates[1],
        " ".join(run.warnings))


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


def draw(seed: int) -> tuple[str, Keys]:
    """A MESFET or a MOSFET of either model, with one gate or two."""
    chance = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(f"{np.exp(chance.uniform(np.log(low), np.log(high))):.3g}")

    keys: dict[str, object] = {
        "device.scattering": chance.choice(["phonons", "relaxation"]), "device.mobility": "auto",
        "device.contacts": chance.choice(["neutral", "reservoir"]), "device.acoustic": "inelastic",
        "device.impurities": "yes", "contact.drain.voltage": between(0.05, 2)}
    if seed % 2:
        size, doping = between(0.05, 0.4), between(3e16, 3e17)
        ends = f"y < {size / 2} && (x < {size} || x > {5 * size})"
        return "mesfet", {
            **keys, "device.length": 6 * size, "device.depth": between(0.12, 0.3),
            "device.doping": f"{ends} ? {between(3, 10) * doping} : {doping}",
            "contact.source.to": size, "contact.drain.from": 5 * size,
            "contact.gate.from": 2 * size, "contact.gate.to": between(2.8, 4) * size,
            "contact.gate.barrier": between(0.6, 0.9),
            "contact.gate.voltage": round(chance.uniform(-1, 0.2), 2)}
    end, oxide = 0.05 + between(0.025, 0.5), between(1e-3, 4e-3)
    ends = f"x < 0.05 || x > {end}"
    keys |= {"device.length": end + 0.05, "device.depth": between(0.008, 0.03),
             "device.doping": f"{ends} ? {between(2e18, 5e19)} : {between(1e14, 1e17)}",
             "constants.gates": round(chance.uniform(-0.1, 0.9), 2)}
    for gate in "front", "back":
        keys |= {f"contact.{gate}.to": end, f"contact.{gate}.oxide": oxide}
    return "mosfet", {**keys, "contact.back.voltage": chance.choice(["gates", "0"])}


def survey() -> None:
    """The judge is the product itself, on twice the cells each way and finer momenta."""
    seeds = [int(word) for word in sys.argv[2:] if word.isdigit()] or range(SURVEY_SIZE)
    for seed in seeds:
        name, keys = draw(seed)
        try:
            run = solve(name, keys)
            finer = {"grid.cells": 2 * len(run.variables["x"]),
                     "grid.cells_y": 2 * len(run.variables["y"]),
                     "grid.directions": 36, "grid.energy_level": 2, "grid.tolerance": "off"}
            compare(f"{seed}: {name}, {keys['device.scattering']}", run,
                    solve(name, {**keys, **finer}).last("current_drain"))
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


STUDIES: list[Callable[[], None]] = [references, gaas, limits, subthreshold, survey, ranks]

if __name__ == "__main__":
    for study in STUDIES:
        if study.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            study()
