"""Silicon with phonons against Monte Carlo, with no key for the grids."""
from functools import partial

import numpy as np

from checks import Bounded, Check, Row, Table, count
from command import Arkbolt, Run
from monte_carlo import tables
from problem import Problem, read
from studies.currents import distance

DIODES: dict[str, Problem] = {
    f"diode-400nm-{volts}V": {**read("diode-400nm"), "device.voltage": volts}
    for volts in (0.5, 1, 2)}
DIODES["diode-50nm"] = read("diode-50nm")
BULK = [*({"doping": "0", **row} for row in tables.read("bulk")), *tables.read("silicon")]
OVERSHOOT_FIELD = 5e4
# In V/cm and cm/s, at 300 K, from Canali, Jacoboni, Nava, Ottaviani and Alberigi-Quaranta (1975).
MEASURED = {1e3: 1.30e6, 1e4: 6.30e6, 1e5: 9.56e6}


def quiet(run: Run) -> Row:
    return {"warnings": count(len(run.warnings), at_most=0)}


def uniform(temperature: str, field: float, acoustic: str = "elastic") -> Problem:
    return {"device.field": field, "device.temperature": temperature, "device.acoustic": acoustic,
            "time.end": "steady"}


def diode(name: str, arkbolt: Arkbolt) -> Row:
    run, profiles = arkbolt.run(DIODES[name]), tables.read(name)
    current, _ = tables.current(name)
    peaks = {f"top {quantity}": distance(run.variables[quantity].max(),
                                         tables.column(profiles, quantity).max(), 2e-2)
             for quantity in ("velocity", "energy")}
    return {"Monte Carlo, A/cm²": f"{current:.5g}",
            "current": distance(run.last("current"), current, 4e-3), **peaks, **quiet(run)}


def bulk(stored: dict[str, str], arkbolt: Arkbolt) -> Row:
    run = arkbolt.run({**uniform(stored["temperature"], 1e3 * float(stored["field"])),
                       "device.doping": stored["doping"]})
    row: Row = {}
    for name in "velocity", "energy":
        expected = float(stored[name])
        bound = 5e-3 + 3 * float(stored[f"{name}_error"]) / expected
        row[name] = distance(run.variables[name].item(), expected, float(f"{bound:.2g}"))
    return {**row, **quiet(run)}


def weak_field(stored: dict[str, str], acoustic: str, arkbolt: Arkbolt) -> Row:
    field = float(stored["field"])
    run = arkbolt.run(uniform(stored["temperature"], field, acoustic))
    mobility = run.variables["velocity"].item() / field
    return {"expected, cm²/(V s)": stored[acoustic],
            "mobility": distance(mobility, float(stored[acoustic]), 1e-2), **quiet(run)}


def overshoot(temperature: str, arkbolt: Arkbolt) -> Row:
    """Each distance is the largest in time, over the curve's peak."""
    stored = [row for row in tables.read("overshoot") if row["temperature"] == temperature]
    run = arkbolt.run({**uniform(temperature, OVERSHOOT_FIELD), "device.start": "equilibrium",
                       "time.end": stored[-1]["time"], "output.snapshots": len(stored) - 1})
    row: Row = {}
    for name in "velocity", "energy":
        expected = tables.column(stored, name)
        worst = np.abs(run.variables[name][:, 0] - expected).max()
        row[name] = Bounded(float(worst / expected.max()), 2e-2)
    return {**row, **quiet(run)}


def measured(field: float, arkbolt: Arkbolt) -> Row:
    runs = {model: arkbolt.run({"device.field": field, "device.scattering": model,
                                "time.end": "steady"}) for model in ("phonons", "relaxation")}
    share = {model: run.variables["velocity"].item() / MEASURED[field]
             for model, run in runs.items()}
    return {"measured, cm/s": f"{MEASURED[field]:.2e}",
            "phonons": Bounded(share["phonons"], 1.2, 0.8, ".2f"),
            "relaxation": f"{share['relaxation']:.2f}",
            **{f"energy under {model}, eV": f"{run.variables['energy'].item():.3f}"
               for model, run in runs.items()}}


TABLES = [
    Table("silicon-diodes", "Diodes with phonons against Monte Carlo",
          [Check(name, partial(diode, name), long="400nm-1V" not in name) for name in DIODES]),
    Table("silicon-bulk", "Uniform silicon against Monte Carlo",
          [Check(f"{row['temperature']} K, {row['field']} kV/cm, {row['doping']} cm⁻³",
                 partial(bulk, row), long=index % 3 > 0) for index, row in enumerate(BULK)]),
    Table("silicon-weak-field", "The mobility in a weak field against the two-term expansion",
          [Check(f"{row['temperature']} K, {row['field']} V/cm, {acoustic}",
                 partial(weak_field, row, acoustic))
           for row in tables.read("weak-field") for acoustic in ("elastic", "inelastic")]),
    Table("silicon-overshoot", "After a step to 50 kV/cm, against Monte Carlo",
          [Check(f"{kelvins} K", partial(overshoot, kelvins), long=kelvins != "300")
           for kelvins in ("300", "77", "400")]),
    Table("silicon-measured", "Each model's velocity over the measured one, undoped at 300 K",
          [Check(f"{field / 1e3:g} kV/cm", partial(measured, field)) for field in MEASURED])]
