"""Steady currents, against ensemble Monte Carlo at its cheapest step, mesh and ensemble."""
import json
import math
import re
import sys
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import numpy as np

from benchmark.report import Report, figure
from benchmark.runs import Runner, least_of_turns
from monte_carlo import cases, tables

ENSEMBLES = Path(__file__).with_name("ensembles.json")
BATCHES = 100  # of one run
TIMED_RUNS = 3  # which give the variance within 8%

Settings = dict[str, float]


@dataclass(frozen=True)
class Device:
    title: str
    reference: str  # in currents.csv
    case: cases.Case
    tolerance: float  # Monte Carlo's; ours is the file's
    settle: float  # ps, after which the mean current is within the tolerance
    batch: float  # ps, several times the current's memory
    axes: dict[str, list[float]]  # each from the cheapest to the safest


def diode(title: str, reference: str, settle: float, steps: list[float],
          cells: list[float]) -> Device:
    return Device(title, reference, tables.DEVICES[reference], 1e-3, settle, settle / 2,
                  {"step": steps, "particles": [2500, 5000, 10000], "cells": cells})


DEVICES = {
    "diode-400nm": diode("the silicon diode of 400 nm", "diode-400nm-1V", 15,
                         [0.04, 0.028, 0.02, 0.014, 0.01], [200, 400]),
    "diode-50nm": diode("the silicon diode of 50 nm", "diode-50nm", 3,
                        [0.008, 0.0056, 0.004, 0.0028, 0.002, 0.0014], [250, 500]),
    "diode-250nm": diode("the GaAs diode of 250 nm", "diode-250nm-1V", 8,
                         [0.02, 0.014, 0.01, 0.007, 0.005], [110, 220]),
    "mesfet": Device("the MESFET", "mesfet", tables.SILICON_MESFET, 3e-3, 3, 2, {
        "step": [0.056, 0.04, 0.028, 0.02, 0.014], "particles": [2000, 4000, 8000, 16000],
        "cells": [24, 36, 48, 72]})}


@dataclass
class Sample:
    """Runs of one ensemble, from successive seeds."""
    program: Path
    device: Device
    settings: Settings
    currents: tuple[float, ...] = ()  # by batch, over the reference
    batch_seconds: float = math.inf

    def extend(self, batches: int = BATCHES) -> None:
        device, step, cells = self.device, self.settings["step"], int(self.settings["cells"])
        case = replace(device.case, step=step, particles=int(self.settings["particles"]),
                       cells=(cells, cells * device.case.cells[1] // device.case.cells[0]),
                       settle=device.settle, average=batches * device.batch, batches=batches,
                       stride=round(device.batch / step), seed=1 + len(self.currents))
        seconds, currents = cases.run(self.program, case)[0].T
        self.currents += tuple(currents / tables.current(device.reference)[0])
        self.batch_seconds = min(self.batch_seconds, float(np.median(np.diff(seconds))))

    @property
    def bias(self) -> float:
        return float(np.mean(self.currents)) - 1

    @property
    def variance(self) -> float:
        return float(np.var(self.currents, ddof=1))

    @property
    def error(self) -> float:
        return math.sqrt(self.variance / len(self.currents))

    def seconds(self, variance: float) -> float:
        """To settle, and then to a standard error of the tolerance."""
        device = self.device
        return self.batch_seconds * (device.settle / device.batch + variance / device.tolerance**2)

    def is_unbiased(self) -> bool:
        """Within the tolerance, and with the benefit of one standard error."""
        current, error = tables.current(self.device.reference)
        for _ in count():
            self.extend()
            excess = abs(self.bias) - self.device.tolerance
            doubt = math.hypot(self.error, error / current)
            if excess > 2.5 * doubt or self.error < 0.8 * self.device.tolerance:
                break
        print(f"  {self.settings}: {self.bias:.4f} +- {self.error:.4f}", file=sys.stderr)
        return excess <= doubt


def cheapest_settings(program: Path, device: Device) -> Settings:
    """Each axis in turn, on the best so far. A batch's variance goes as 1 / particles."""
    best = Sample(program, device, {name: values[-1] for name, values in device.axes.items()})
    best.extend()
    for name, values in device.axes.items():
        for value in values[:-1]:
            trial = Sample(program, device, best.settings | {name: value})
            trial.extend(20)
            variance = best.variance * best.settings["particles"] / trial.settings["particles"]
            if trial.seconds(variance) < best.seconds(best.variance) and trial.is_unbiased():
                best = trial
                break
    return best.settings


def program_of(runner: Runner) -> Path:
    return runner.build / "validation/benchmark/ensemble"


def renew_ensembles(runner: Runner) -> None:
    found = {name: cheapest_settings(program_of(runner), DEVICES[name]) for name in DEVICES}
    ENSEMBLES.write_text(json.dumps(found, indent=1) + "\n")


def particles(runner: Runner, report: Report) -> dict[str, tuple[float, float]]:
    """Returns Monte Carlo's seconds and ours, by the device's title."""
    rows, times = [], {}
    for name, settings in json.loads(ENSEMBLES.read_text()).items():
        device = DEVICES[name]
        sample, own = Sample(program_of(runner), device, settings), math.inf
        for _ in range(TIMED_RUNS):
            sample.extend()
            own = min(own, *least_of_turns(lambda: [runner.measured("run", name, {}).cpu], 0))
        printed = re.findall(r"^current +(\S+)(?! A m-1 into (?:source|gate)) ",
                             runner.measured("run", name, {}).output, re.MULTILINE)
        rival = sample.seconds(sample.variance)
        times[device.title] = rival, own
        rows.append([f"`{name}`", figure(own), figure(rival), figure(rival / own),
                     f"{float(printed[-1]) / tables.current(device.reference)[0] - 1:+.1e}",
                     f"{1e3 * settings['step']:g} fs, {settings['cells']} cells along x, "
                     f"{settings['particles']:,} particles"])
    report.table("particles", ["problem", "arkbolt, s", "Monte Carlo, s", "its time over ours",
                               "our current, off its reference", "its settings"], rows)
    *diodes, mesfet = times.values()
    report.ratio("diodes of 400, 50 and 250 nm with phonons, to 1e-3: Monte Carlo over arkbolt",
                 *(rival / own for rival, own in diodes))
    report.ratio("the MESFET to 1e-2: arkbolt over Monte Carlo at 3e-3", mesfet[1] / mesfet[0])
    return times
