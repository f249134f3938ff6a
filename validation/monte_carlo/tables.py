"""The tables in reference/monte-carlo. Each `_error` is one standard error, from batch means."""
import csv
import subprocess
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Callable, Sequence

import numpy as np

from monte_carlo import two_term
from monte_carlo.cases import CHARGE, Case, Contact, diode, mean, run
from reference.solver import Array

FOLDER = Path(__file__).resolve().parents[1] / "reference" / "monte-carlo"

# Temperature, field, step and the time of the average.
UNDOPED = [(300, 1, 0.02, 16000), (300, 3, 0.01, 4000), (300, 10, 0.008, 2000),
           (300, 30, 0.004, 800), (300, 100, 0.0015, 400), (300, 200, 0.0008, 320),
           (77, 3, 0.01, 2000), (77, 30, 0.004, 640), (400, 3, 0.01, 6000), (400, 30, 0.004, 960)]
LONG = Case(0.005, 100000, 30, 600, cells=(500, 0))
GAAS = Case(0.003, 20000, 12, 300, cells=(275, 0), material="gaas", impurities=True)
GUNN = diode((0.1, 0.3, 1.4, 1.5), (1e17, 5e15, 2e16, 1e17), 2,
             replace(GAAS, step=0.005, particles=30000, settle=0, average=60, cells=(300, 0),
                     batches=240))
# The gate emits 4.7e17 cm^-3 over a barrier of 0.8 eV, which is next to nothing.
MESFET = replace(GAAS, step=0.005, particles=100000, settle=8, average=12, batches=12,
                 size=(0.6, 0.2), cells=(240, 80),
                 doping=((1e17, 0, 0.6, 0.2), (3e17, 0, 0.1, 0.05), (3e17, 0.5, 0.6, 0.05)),
                 contacts=(Contact("top", 0, 3e17, (0, 0.1)), Contact("top", 1, 3e17, (0.5, 0.6)),
                           Contact("top", -0.7884, 1.7e4, (0.2, 0.4))))
SILICON_MESFET = replace(MESFET, material="silicon", impurities=False, particles=250000, settle=12,
                         average=60, batches=30, contacts=(*MESFET.contacts[:2],
                                                           Contact("top", -0.8, 3.9e5, (0.2, 0.4))))
DEVICES = {
    "hot-diode": diode((0.1, 0.5, 0.6), (5e17, 2e15, 5e17), 1.5,
                       Case(0.005, 30000, 5, 400, cells=(600, 0), mass=0.26, mobility=1323)),
    **{f"diode-400nm-{volts}V": diode((0.3, 0.7, 1), (5e17, 2e15, 5e17), volts, LONG)
       for volts in (0.5, 1, 2)},
    "diode-50nm": diode((0.1, 0.15, 0.25), (5e18, 1e15, 5e18), 1,
                        Case(0.001, 100000, 6, 100, cells=(500, 0))),
    **{f"diode-250nm-{volts}V": diode((0.15, 0.4, 0.55), (2e17, 2e15, 2e17), volts,
                                      replace(GAAS, average=average))
       for volts, average in ((0.3, 300), (1, 180))}}


def read(name: str) -> list[dict[str, str]]:
    with (FOLDER / f"{name}.csv").open(newline="") as lines:
        return list(csv.DictReader(lines))


def current(name: str) -> tuple[float, float]:
    """A device's stored current, and its standard error."""
    row = next(row for row in read("currents") if row["device"] == name)
    return float(row["current"]), float(row["current_error"])


def column(rows: Sequence[dict[str, str]], name: str) -> Array:
    return np.array([float(row[name]) for row in rows])


def rewrite(name: str, rows: Sequence[dict[str, str]]) -> None:
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    (FOLDER / f"{name}.csv").write_text("".join(",".join(line) + "\n" for line in lines))


def write(name: str, plain: str, measured: str, rows: Array) -> None:
    names = plain.split() + [each + end for each in measured.split() for end in ("", "_error")]
    np.savetxt(FOLDER / f"{name}.csv", rows, "%.6g", ",", header=",".join(names), comments="")


def write_undoped(programs: Path) -> None:
    rows = []
    for temperature, field, step, average in UNDOPED:
        case = Case(step, 2048, average / 40, average, field=field, temperature=temperature)
        n, flux, _, energy, _, _ = run(programs / "ensemble", case)[1][:, 0, 0].T
        rows.append([temperature, field, *mean(flux, n), *mean(energy, n)])
    write("bulk", "temperature field", "velocity energy", np.array(rows))


def write_overshoot(programs: Path) -> None:
    """After a step to 50 kV/cm."""
    rows = []
    for temperature, particles in (300, 80000), (77, 30000), (400, 30000):
        case = Case(0.002, particles, 0, 1.21, field=50, temperature=temperature, batches=121,
                    stride=5)
        runs = [run(programs / "ensemble", replace(case, seed=seed))[1][:, 0, 0].T
                for seed in range(20)]
        n, flux, _, energy, _, _ = np.array(runs).swapaxes(0, 1)
        rows += [[temperature, 0.01 * k, *mean(flux[:, k], n[:, k]), *mean(energy[:, k], n[:, k])]
                 for k in range(case.batches)]
    write("overshoot", "temperature time", "velocity energy", np.array(rows))


def write_doped(name: str, programs: Path) -> None:
    """The table states its own cases, in its first five columns."""
    rows = read(name)
    for row in rows:
        line = subprocess.run([str(programs / "one_electron"), "steady", *list(row.values())[:5]],
                              check=True, stdout=subprocess.PIPE, text=True).stdout
        row.update(zip(list(row)[5:], line.strip().split(",")))
    rewrite(name, rows)


def write_weak_field(_: Path) -> None:
    rows = read("weak-field")
    for row in rows:
        for name, inelastic in ("elastic", False), ("inelastic", True):
            mobility = two_term.mobility(float(row["temperature"]), float(row["field"]), inelastic)
            row[name] = f"{mobility:.5g}"
    rewrite("weak-field", rows)


def write_device(name: str, programs: Path) -> None:
    """The current, and the profiles as means over a cell on either side, weighted by a hat."""
    case = DEVICES[name]
    head, moments = run(programs / "ensemble", case)
    n, _, _, energy, upper, potential = moments[:, :, 0].transpose(2, 0, 1)
    flux = head[:, 1:] / CHARGE + 0 * n  # constant, and far better known than its local samples
    share = mean(upper, n) if case.material == "gaas" else []
    x = np.linspace(0, case.size[0], case.cells[0] + 1)
    write(name, "x", "density potential energy velocity" + (" upper" if share else ""),
          np.transpose([x, *mean(n), *mean(potential), *mean(energy, n), *mean(flux, n),
                        *share]))
    write_current(name, head)


def write_mesfet(name: str, case: Case, programs: Path) -> None:
    write_current(name, run(programs / "ensemble", case)[0])


def write_current(name: str, head: Array) -> None:
    current, error = mean(head[:, 1])
    rewrite("currents", [*(row for row in read("currents") if row["device"] != name),
                         {"device": name, "current": f"{current:.6g}",
                          "current_error": f"{error:.2g}"}])


def write_gunn(programs: Path) -> None:
    """From neutral electrons at rest. Each current is the mean over its batch."""
    current = run(programs / "ensemble", GUNN)[0][:, 1]
    time = (np.arange(GUNN.batches) + 0.5) * GUNN.average / GUNN.batches
    write("gunn", "time current", "", np.c_[time, current])


WRITERS: dict[str, Callable[[Path], None]] = {
    "bulk": write_undoped, "overshoot": write_overshoot, "gunn": write_gunn,
    "gaas-mesfet": partial(write_mesfet, "gaas-mesfet", MESFET),
    "mesfet": partial(write_mesfet, "mesfet", SILICON_MESFET),
    **{name: partial(write_doped, name) for name in ("silicon", "gaas")},
    "weak-field": write_weak_field, **{name: partial(write_device, name) for name in DEVICES}}
