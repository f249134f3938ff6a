"""Devices of two dimensions: maps with the contacts and the current's lines, and their currents."""
import re
from typing import Any, Iterator, NamedTuple

import numpy as np
from matplotlib.colors import LogNorm, Normalize

from .page import Page, Panel, Scale, look
from .records import Records, Snapshot
from .result import Array, BadInput, Result

MAPS = ["density", "potential", "energy", "doping", "velocity", "velocity_y", "field", "field_y",
        "flux", "flux_y"]
DECADES = 8  # of a density's colours
LINES = 9  # of the current, with equal shares of it between them
SIDES = ["left", "right", "top", "bottom"]


class Contact(NamedTuple):
    name: str
    side: str
    ends: tuple[float, float]


def contacts_of(at: Snapshot) -> Iterator[Contact]:
    places = at.result.record("contact_places", at.row, 2)
    for name, (side, start, end) in zip(at.result.attribute("contacts").split(), places):
        yield Contact(name, SIDES[int(side)], (start, end))


def faces(at: Snapshot, axis: str) -> Array:
    bounds = at.result.record(f"{axis}_bounds", at.row, 2)
    bounds = bounds[np.isfinite(bounds[:, 0])]  # a sweep pads its smaller grids
    return np.append(bounds[:, 0], bounds[-1, 1])


def cells(at: Snapshot, name: str) -> Array:
    return at.result.record(name, at.row, 2)[:len(faces(at, "y")) - 1, :len(faces(at, "x")) - 1]


def draw_current_lines(axes: Any, at: Snapshot) -> None:
    """The levels of the stream function, which sums the flux along the top and then down."""
    x, y = faces(at, "x"), faces(at, "y")
    down = np.cumsum(np.pad(cells(at, "flux") * np.diff(y)[:, None], ((1, 0), (0, 0))), axis=0)
    through = np.cumsum(np.pad(cells(at, "flux_y") * np.diff(x), ((0, 0), (1, 0))), axis=1)
    along = (through[:, 1:] + through[:, :-1]) / 2
    stream = down - np.median((down[1:] + down[:-1]) / 2 + along, axis=0)
    drive = [at.result.record(f"voltage_{own.name}", at.row, 0) for own in contacts_of(at)]
    if np.ptp(drive) > 0 and np.ptp(stream) > 0 and len(x) > 2:
        levels = np.linspace(stream.min(), stream.max(), LINES + 2)[1:-1]
        axes.contour((x[1:] + x[:-1]) / 2, y, stream, levels,
                     colors="white", linewidths=0.7, linestyles="-")


def draw_contacts(page: Page, axes: Any, at: Snapshot) -> None:
    walls = dict(zip(SIDES, [*faces(at, "x")[[0, -1]], *faces(at, "y")[[0, -1]]]))
    for index, contact in enumerate(contacts_of(at)):
        places = [[walls[contact.side]] * 2, contact.ends]
        line, = axes.plot(*places[::1 if contact.side in SIDES[:2] else -1], linewidth=5, zorder=3,
                          color=look(index + 1)["color"], clip_on=False, solid_capstyle="butt")
        page.legend.setdefault((contact.name, line.get_color()), line)


def draw_map(page: Page, at: Snapshot, name: str) -> None:
    x, y, values, unit = faces(at, "x"), faces(at, "y"), cells(at, name), at.result.unit
    colours = Scale(name.replace("_y", " along y"), unit(name),
                    name in ("density", "doping") and values.max() > 0)
    shown = values
    if colours.log:
        shown = values = np.maximum(values, values.max() / 10**DECADES)
    elif name.startswith(("energy", "velocity")):  # those of a few electrons would hide all others
        density = cells(at, "density")
        shown = values[density >= 1e-4 * density.max()]
    norm = (LogNorm if colours.log else Normalize)(*colours.limits([shown.min(), shown.max()], 0))
    axes = Panel(page, Scale("x", unit("x")), Scale("y", unit("y")), at.label).axes
    axes.set(xlim=(x[0], x[-1]), ylim=(y[-1], y[0]))
    drawn = axes.pcolorfast(x, y, values, norm=norm)
    colours.mark(page.figure.colorbar(drawn, cax=axes.inset_axes([1.03, 0, 0.025, 1])).ax.yaxis)
    if name == "density":
        draw_current_lines(axes, at)
    draw_contacts(page, axes, at)


def draw_currents(page: Page, shown: Records, names: list[str], log: bool) -> None:
    label = f"current into {names[0].removeprefix('current_')}" if len(names) == 1 else "current"
    x = Scale(re.sub(r"^contact\.(\w+)\.", r"\1 ", shown.key), shown.first.unit(shown.variable))
    panel = Panel(page, x, Scale(f"|{label}|" if log else label, shown.first.unit(names[0]), log))
    for index, trace in enumerate(shown.traces):
        for name in names:
            values = trace.result.numbers(name)[trace.rows]
            own = shown.first.attribute("contacts").split().index(name.removeprefix("current_"))
            words = [trace.label] * (not shown.alone)
            words += [name.removeprefix("current_")] * (len(names) > 1)
            panel.curve(trace.along, abs(values) if log else values, ", ".join(words),
                        marker=look(index)["marker"] if shown.is_sweep else "",
                        color=look(own + 1)["color"] if shown.alone else trace.colour)


def main_current(result: Result, currents: list[str]) -> str:
    """That of the contact which takes the most, as a drain does."""
    return max(currents, key=lambda name: float(np.nansum(result.numbers(name))))


def draw_plane(page: Page, shown: Records, show: list[str], log: bool) -> str:
    if not all("y" in result for result in shown.results):
        raise BadInput("results of one and of two dimensions cannot overlay")
    currents = [f"current_{name}" for name in shown.first.attribute("contacts").split()
                if all(f"current_{name}" in result for result in shown.results)]
    main = main_current(shown.first, currents) if currents else ""
    swept = re.sub(r"contact\.(\w+)\.voltage", r"current_\1", shown.key)
    is_output = swept in currents and np.nanmax(abs(shown.first.numbers(swept))) > 0.01 * np.nanmax(
        abs(shown.first.numbers(main)))
    main = swept if is_output else main
    curve = "current" if shown.in_time and shown.alone else main
    curves = [curve] * (shown.is_sweep or shown.in_time)
    for name in show or (curves + ([] if shown.is_sweep else MAPS[:3 if shown.alone else 1])):
        if name in MAPS:
            for at in shown.snapshots[-1:] if shown.alone else shown.snapshots:
                draw_map(page, at, name)
        elif name in currents or name == "current":
            draw_currents(page, shown, currents if name == "current" else [name], log)
        else:
            raise BadInput(f"--show {name}: no panel has that name; there are "
                           f"{', '.join([*MAPS, 'current', *currents])}")
    is_transfer = shown.is_sweep and not is_output and shown.first.unit(shown.variable) == "V"
    if is_transfer and not show and not log:
        draw_currents(page, shown, [main], True)
    page.columns = 2 if shown.is_sweep and len(page.panels) > 1 or len(page.panels) > 3 else 1
    page.panel_height = 26 if shown.is_sweep else 17
    if shown.is_sweep:
        return "output curves" if is_output else "transfer curve" if is_transfer else "sweep"
    return "the last record" if shown.in_time else "steady state"
