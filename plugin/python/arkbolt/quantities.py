"""The panels of runs and sweeps. QUANTITIES has all that --show can name."""
import re
from typing import Any, Callable, NamedTuple

import numpy as np
from matplotlib.colors import LogNorm, Normalize

from .page import LARGEST, Page, Panel, Scale, look
from .records import DRIVES, VOLTAGES, Records, Snapshot, Trace
from .result import Array, BadInput, Result

MOST_MARKERS = 60
MOST_PANELS = 24
FAINTEST = 1e-3  # of the peak of f at the same x: there the view and logarithmic colours end
# Each distribution's second coordinate, and its label.
MOMENTUM = {"f": ("v", "v"), "energy_distribution": ("kinetic_energy", "kinetic energy")}


class Quantity(NamedTuple):
    variable: str
    label: str
    draw: Callable[[Page, Records, "Quantity", bool], None]
    takes_log: bool = False
    size: str = ""  # which natural size sets its round-off; a quantity that has one has a sign

    def is_in(self, result: Result) -> bool:
        return self.variable in result and (
            self.draw is not histories or result.variables[self.variable].ndim == 1)


def variable_at(at: Snapshot, name: str) -> str:
    """The conserved flux, unless the record is older than that variable."""
    if name == "flux" and "face_flux" in at.result:
        return "face_flux" if np.isfinite(at.result.record("face_flux", at.row)).any() else name
    return name


def noise(shown: Records, quantity: Quantity, rank: int) -> float:
    """Differences below the measured error, or round-off, are not the problem's. From 1e-3 on they
    are drawn all the same, since the estimate is that of the worst place."""
    if not shown.snapshots:
        return 0
    last = shown.snapshots[-1]

    def size(name: str, rank: int = 1, pick: Any = np.fmax) -> float:
        if name not in last.result:
            return np.nan
        return float(pick.reduce(abs(last.result.record(name, last.row, rank)), axis=None))

    error = size("error_density", 0)
    least = 0 if quantity.variable == "density" and not np.isnan(error) else 1e-6
    measured = min(np.fmax(error, least), 1e-3) * size(variable_at(last, quantity.variable), rank)
    charge, micrometre = (1.602e-19, 1e-4) if shown.is_device else (1, 1)
    flux = size("density", pick=np.fmin) * size("v")
    natural = {"": 0, "terminal": 0, "flux": flux, "current": charge * flux,
               "velocity": size("v"), "potential": 1,
               "field": np.divide(1, size("x") * micrometre)}[quantity.size]
    return float(np.fmax(measured, 1e-9 * natural))


def profile(at: Snapshot, name: str) -> tuple[Array, Array]:
    name = variable_at(at, name)
    x = at.result.record("face" if name == "face_flux" else "x", at.row)
    return x, at.result.record(name, at.row)


def profiles(page: Page, shown: Records, quantity: Quantity, log: bool) -> None:
    if shown.is_uniform:
        histories(page, shown, quantity, log)
        return
    y = Scale(quantity.label, shown.first.unit(quantity.variable),
              quantity.takes_log and (log or shown.is_device), noise(shown, quantity, 1))
    panel = Panel(page, Scale("x", shown.first.unit("x")), y, shown.shared())
    for at in shown.snapshots[:1 if shown.alone and not shown.is_sweep else None]:
        if quantity.variable == "density" and "doping" in at.result:
            panel.curve(*profile(at, "doping"), "doping", minor=True, color="grey", linestyle="--")
    for at in shown.snapshots:
        initial = shown.alone and shown.in_time and at.along == 0
        panel.curve(*profile(at, quantity.variable), at.label, minor=initial, color=at.colour)


def history(panel: Panel, shown: Records, trace: Trace, name: str, **style: Any) -> None:
    x, y = trace.along, trace.result.numbers(name)[trace.rows]
    y = y if y.ndim == 1 else y[:, 0]  # of a uniform material
    if panel.y.log:  # shows the size. At 0 V that of a device's current is round-off.
        driven = shown.is_device and shown.key in DRIVES and bool(QUANTITIES[name].size)
        y = np.where(driven & (x == 0), np.nan, abs(y))
    if len(x) > MOST_MARKERS:
        style["marker"] = ""
    if shown.in_time and len(x) > 2 and x[0] == 0:
        panel.curve(x[:2], y[:2], minor=True, **style)
        x, y = x[1:], y[1:]
    panel.curve(x, y, **style)


def history_panel(page: Page, shown: Records, quantity: Quantity, log: bool) -> Panel:
    log = log and quantity.takes_log
    x = Scale(shown.key.removeprefix("device."), shown.first.unit(shown.variable),
              shown.has_equal_ratios())
    label = f"|{quantity.label}|" if log and quantity.size else quantity.label
    y = Scale(label, shown.first.unit(quantity.variable), log, noise(shown, quantity, 0))
    return Panel(page, x, y)


def histories(page: Page, shown: Records, quantity: Quantity, log: bool) -> None:
    panel = history_panel(page, shown, quantity, log)
    for index, trace in enumerate(shown.traces):
        history(panel, shown, trace, quantity.variable, label="" if shown.alone else trace.label,
                color=trace.colour, marker=look(index)["marker"])


def ends(page: Page, shown: Records, quantity: Quantity, log: bool) -> None:
    panel = history_panel(page, shown, quantity, log)
    for trace in shown.traces:
        prefix = "" if shown.alone else f"{trace.label}, "
        history(panel, shown, trace, "flux_right", label=f"{prefix}right end", marker="o",
                color=trace.colour)
        history(panel, shown, trace, "flux_left", label=f"{prefix}left end", marker="o",
                color=look(1)["color"] if shown.alone else trace.colour, ls="--", fillstyle="none")


def resampled(nodes: Array, values: Array, low: float, high: float, count: int) -> Array:
    """The rows at the centres of an even grid: by ratios where it can, to follow a Maxwellian."""
    centres = low + (high - low) * (np.arange(count) + 0.5) / count
    place = np.interp(centres, nodes, np.arange(len(nodes)))
    node = np.minimum(place.astype(int), len(nodes) - 2)
    first, second, share = values[node], values[node + 1], (place - node)[:, None]
    by_ratios = abs(first) ** (1 - share) * abs(second) ** share
    return np.where((first > 0) & (second > 0), by_ratios, first + share * (second - first))


def on_its_grid(at: Snapshot, name: str) -> tuple[Array, Array, Array]:
    """x, the velocities or energies, and a distribution over both."""
    x, v = at.result.record("x", at.row), at.result.record(MOMENTUM[name][0], at.row)
    x, v = x[np.isfinite(x)], v[np.isfinite(v)]  # a sweep pads its smaller grids
    values = at.result.numbers(name, at.row)[:len(x), :len(v)]
    return x, v, np.nan_to_num(Scale("").drawable(values))


def momentum_scale(result: Result, name: str) -> Scale:
    variable, label = MOMENTUM[name]
    return Scale(label, result.unit(variable))


def distribution(page: Page, at: Snapshot, quantity: Quantity, log: bool) -> None:
    x, v, f = on_its_grid(at, quantity.variable)
    faintest = FAINTEST * f.max(axis=1, keepdims=True)
    seen = np.flatnonzero((f > faintest).any(axis=0)) if f.max() > 0 else np.arange(len(v))
    low, high = v[max(seen[0] - 1, 0)], v[min(seen[-1] + 1, len(v) - 1)]
    left, right = at.result.record("x_bounds", at.row, 2).flat[[0, 2 * len(x) - 1]]
    image = resampled(x, resampled(v, f.T, low, high, 160).T, left, right, 400).T
    unit = at.result.unit
    colours = Scale(quantity.label, unit(quantity.variable), log and f.max() > 1 / LARGEST)
    if colours.log:
        image = np.maximum(image, max(faintest[faintest > 0].min(), 1 / LARGEST))
    norm = (LogNorm if colours.log else Normalize)(*colours.limits([image.min(), image.max()], 0))
    axes = Panel(page, Scale("x", unit("x")), momentum_scale(at.result, quantity.variable),
                 at.label).axes
    axes.set(xlim=(left, right), ylim=(low, high))
    drawn = axes.imshow(image, norm=norm, extent=(left, right, low, high), origin="lower",
                        aspect="auto", interpolation="none")
    colours.mark(page.figure.colorbar(drawn, cax=axes.inset_axes([1.03, 0, 0.04, 1])).ax.yaxis)


def spectra(page: Page, shown: Records, quantity: Quantity) -> None:
    """A uniform material's distributions, as far as they stand clear of their errors."""
    panel = Panel(page, momentum_scale(shown.first, quantity.variable),
                  Scale(quantity.label, shown.first.unit(quantity.variable), True), shown.shared())
    for at in shown.snapshots:
        _, nodes, (values, *_) = on_its_grid(at, quantity.variable)
        seen = values > FAINTEST * values.max()
        panel.curve(nodes[seen], values[seen], at.label, color=at.colour)


def distributions(page: Page, shown: Records, quantity: Quantity, log: bool) -> None:
    if shown.is_uniform:
        spectra(page, shown, quantity)
        return
    for at in shown.snapshots[-1:] if shown.alone else shown.snapshots:
        distribution(page, at, quantity, log or shown.is_device)


QUANTITIES = {
    "density": Quantity("density", "density", profiles, takes_log=True),
    "doping": Quantity("doping", "doping", profiles, takes_log=True),
    "flux": Quantity("flux", "flux", profiles, size="flux"),
    "face_flux": Quantity("face_flux", "flux", profiles, size="flux"),
    "potential": Quantity("potential", "potential", profiles, size="potential"),
    "field": Quantity("field", "field", profiles, size="field"),
    "velocity": Quantity("velocity", "velocity", profiles, size="velocity"),
    "temperature": Quantity("temperature", "temperature", profiles),
    "energy": Quantity("energy", "energy", profiles),
    "upper_share": Quantity("upper_share", "share in upper valleys", profiles),
    "f": Quantity("f", "f(x, v)", distributions, takes_log=True),
    "energy_distribution": Quantity("energy_distribution", "density by energy", distributions,
                                    takes_log=True),
    "current": Quantity("current", "current", histories, takes_log=True, size="current"),
    "terminal_current": Quantity("terminal_current", "current", histories, takes_log=True,
                                 size="terminal"),
    "voltage": Quantity("voltage", "voltage across the device", histories, size="potential"),
    "ends": Quantity("flux_right", "flux", ends, takes_log=True, size="flux"),
    "flux_left": Quantity("flux_left", "flux, left end", histories, takes_log=True, size="flux"),
    "flux_right": Quantity("flux_right", "flux, right end", histories, takes_log=True, size="flux"),
    "mass": Quantity("mass", "mass", histories),
    "steps": Quantity("steps", "steps", histories, takes_log=True),
    "error_density": Quantity("error_density", "error of the density", histories, takes_log=True),
    "error_flux": Quantity("error_flux", "error of the flux", histories, takes_log=True),
}


def default_panels(shown: Records, held: list[str]) -> str:
    if shown.is_uniform:
        curves = ["velocity", "energy"] if shown.is_sweep or shown.in_time else []
        spreads = [name for name in ("energy_distribution", "f") if name in held]
        return " ".join(curves + spreads) or "velocity energy"
    phonons = any(result.attribute("scattering") == "phonons" for result in shown.results)
    heat = "energy" if phonons and "energy" in held else "temperature"
    in_circuit = re.search(r"^(current|resistance) *=", shown.first.attribute("problem"), re.M)
    if in_circuit and "terminal_current" in held and (shown.is_sweep or shown.in_time):
        return "terminal_current voltage density velocity"
    if shown.is_sweep and shown.is_device:
        return f"current density velocity {heat}"
    if shown.is_sweep:
        return "current density" if shown.key in VOLTAGES else "ends mass density flux"
    with_f = shown.alone and "f" in held
    in_time = "current f" if with_f else "field current"
    if shown.is_device:
        steady = "field f" if with_f else ""
        if with_f and phonons:
            steady, in_time = "energy_distribution f", "current energy_distribution"
        return f"density potential velocity {heat} {in_time if shown.in_time else steady}"
    if shown.in_time and "current" in held:
        return f"density flux potential velocity {in_time}"
    return "density flux potential f" if with_f else "density flux potential field"


def draw_records(page: Page, shown: Records, show: list[str], log: bool) -> str:
    held = [name for name in QUANTITIES if all(map(QUANTITIES[name].is_in, shown.results))]
    for name in show or default_panels(shown, held).split():
        if name not in held:
            causes = [f"{result.path} does not hold it" for result in shown.results
                      if name in QUANTITIES and not QUANTITIES[name].is_in(result)]
            cause = causes[0] if causes else "no panel has that name"
            raise BadInput(f"--show {name}: {cause}; there are {', '.join(held)}")
        QUANTITIES[name].draw(page, shown, QUANTITIES[name], log)
        if len(page.panels) > MOST_PANELS:
            raise BadInput(f"--show asks for too many panels: a picture has at most {MOST_PANELS}")
    page.columns = 2 if len(page.panels) == 4 else min(len(page.panels), 3)
    if shown.key == "device.field":
        return "velocity-field curve"
    if shown.is_sweep:
        return "current-voltage curve" if shown.key in VOLTAGES else "sweep"
    method, implicit = shown.first.attribute("method"), shown.first.attribute("implicit")
    return f"{method}, implicit = {implicit}" if shown.in_time else "steady state"
