"""The pictures of studies and step logs. Each returns what it adds to the title."""
import itertools
import math

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from .page import COLOURS, DASHES, Page, Panel, Scale, look
from .result import Array, Result

ERRORS = {"error": "error of the density (relative L¹)",
          "error_flux": "error of the flux (relative)"}
GREY = "#909090"
VERDICTS = {"stable": "#9ecae1", "stable, but fragile": "#4292c6", "radius up to 1.01": "#fee391",
            "radius up to 2": "#fe9929", "radius over 2": "#b63a02", "failed": GREY}
CLEARLY_UNSTABLE, HARMLESS_TRANSIENT = 1.01, 1e3  # as in arkbolt/stability.h
MOST_EPSILONS = 2  # with more, the picture of `converge` is the order against eps
ROUND_OFF = 1e-11  # what accumulates over a run
MOST_MAPS, MOST_MARKERS = 48, 200


def step_log(page: Page, log: Result) -> str:
    """Each attempt is drawn at the time where it ends, or would have."""
    time, unit = log.numbers("time"), log.unit("time")
    crowded = time[len(time) // 5] < time[-1] / 50  # into the start, which a logarithm shows
    marker = "o" if len(time) <= MOST_MARKERS else ""
    scales = {"step_size": Scale("step size", unit, log=True)}
    if (log.numbers("error_estimate") > 0).any():
        scales["error_estimate"] = Scale("error estimate / tolerance", log=True)
    for name, scale in scales.items():
        panel = Panel(page, Scale("time", unit, crowded), scale)
        panel.curve(time, log.numbers(name), color=COLOURS[0], marker=marker)
        if "rejected_time" in log:
            when = log.numbers("rejected_time") + log.numbers("rejected_step_size")
            values, label = log.numbers(f"rejected_{name}"), "rejected"
        else:  # a log that was not closed only counts them
            retried = log.numbers("rejections") > 0
            when, values, label = time[retried], log.numbers(name)[retried], "after a rejection"
        if (when > 0).any():
            panel.curve(when, values, label, linestyle="", **look(1))
    return log.attribute("method")


def groups(names: list[str]) -> dict[str, Array]:
    """Which rows have each name, in the order of their first appearance."""
    return {name: np.array(names) == name for name in dict.fromkeys(names)}


def splittings(study: Result) -> list[str]:
    halves = study.texts("halves") if "halves" in study else itertools.repeat("")
    return [f"{name} (fully {half})" if half in ("implicit", "explicit") else name
            for name, half in zip(study.texts("implicit"), halves)]


def schemes(study: Result) -> list[str]:
    return [", ".join(pair) for pair in zip(study.texts("method"), splittings(study))]


def error_panels(page: Page, study: Result, against: list[str], first: list[str],
                 second: list[str]) -> str:
    """A row's first name picks its colour and marker, and its second the dashes. The legend leaves
    out a name that all rows share, which is returned for the title."""
    firsts, seconds = groups(first), groups(second)
    failed = np.array(study.texts("status")) == "failed"
    if failed.any():
        page.notices.append(f"{failed.sum()} of {len(failed)} runs failed and have no point; "
                            "the legend says whose")
    series = []
    for (i, two), (k, one) in itertools.product(enumerate(seconds), enumerate(firsts)):
        rows = firsts[one] & seconds[two]
        label = one if len(seconds) == 1 else two if len(firsts) == 1 else f"{one}, {two}"
        orders = study.numbers("order")[rows] if "order" in study else np.empty(0)
        if np.isfinite(orders).any():
            label += f": slope {orders[np.isfinite(orders)][-1]:.2f}"
        if failed[rows].any():
            label += f" ({failed[rows].sum()} of {rows.sum()} failed)"
        style = look(i) if len(firsts) == 1 else {**look(k), "linestyle": DASHES[i % len(DASHES)]}
        if rows.any():
            series.append((rows, label, style))
    has_flux = "error_flux" in study and (study.numbers("error_flux") > 0).any()
    for error in ERRORS if has_flux else ["error"]:
        for name in against:
            unit = "" if name in ("seconds", "work") else study.unit(name)
            panel = Panel(page, Scale(name, unit, log=True), Scale(ERRORS[error], log=True))
            for rows, label, style in series:
                panel.curve(study.numbers(name)[rows], study.numbers(error)[rows], label, **style)
    page.columns = min(len(page.panels), 2)
    return f", {second[0]}" if len(seconds) == 1 else f", {first[0]}" if len(firsts) == 1 else ""


def comparison(page: Page, study: Result) -> str:
    fixed = np.isnan(study.numbers("rtol"))
    controllers = study.texts("controller") if "controller" in study else []
    if len(set(controllers) - {""}) < 2:
        controllers = [""] * len(fixed)
    kinds = [f"{implicit}, {steps}" if steps else implicit for implicit, steps
             in zip(splittings(study), np.where(fixed, "fixed steps", controllers))]
    costs = ["work" if "work" in study else "steps", "seconds"]
    shared = error_panels(page, study, costs, study.texts("method"), kinds)
    return "error against cost" + shared


def order_panels(page: Page, study: Result) -> str:
    """The last order of each series that is clear of round-off, against eps. A pair whose splitting
    follows eps is one curve."""
    epsilon, methods = study.numbers("epsilon"), study.texts("method")
    names = schemes(study)
    if len(set(zip(methods, epsilon))) == len(set(zip(names, epsilon))):
        names, shared = methods, ", " + " or ".join(dict.fromkeys(splittings(study)))
    else:
        shared = ""
    for error, order, quantity in (("error", "order", "density"),
                                   ("error_flux", "order_flux", "flux")):
        clear = np.isfinite(study.numbers(order)) & (study.numbers(error) > ROUND_OFF)
        panel = Panel(page, Scale("eps", log=True), Scale(f"order of the {quantity}"))
        for index, (name, rows) in enumerate(groups(names).items()):
            last = dict(zip(epsilon[rows & clear], study.numbers(order)[rows & clear]))
            places = np.unique(epsilon[rows])
            panel.curve(places, [last.get(place, np.nan) for place in places], name, **look(index))
        panel.ys.append(0)
    page.columns = 2
    if "failed" in study.texts("status"):
        page.notices.append("some runs failed")
    return shared


def convergence(page: Page, study: Result) -> str:
    refined = [name for name in ("velocities", "cells", "step")
               if name in study and np.ptp(study.numbers(name)[:2]) > 0] or ["step"]
    against = refined[0]
    epsilons = [f"eps {epsilon:g}" for epsilon in study.numbers("epsilon")]
    directions = {"step": "time", "cells": "space", "velocities": "velocity"}
    title = f"order in {' and '.join(directions[name] for name in refined)}"
    if len(set(epsilons)) > MOST_EPSILONS and "order_flux" in study:
        return title + order_panels(page, study)
    shared = error_panels(page, study, [against], schemes(study), epsilons)
    if against == "velocities":
        return title + shared
    x, error, order = (study.numbers(name) for name in (against, "error", "order"))
    finest = np.isnan(np.append(order[1:], np.nan))
    for slope in range(1, 7):  # guides of the whole orders nearest to those seen, below the data
        rows = np.flatnonzero(finest & (abs(order - slope) < 0.5))
        if len(rows):
            row = rows[np.argmin(error[rows])]
            page.panels[0].curve(x[row] * np.array([1, 0.25 if against == "cells" else 4]),
                                 error[row] / 3 * np.array([1, 4**slope]), f"slope {slope}",
                                 color=GREY, linestyle=DASHES[1 + (slope - 1) % 4])
    return title + shared


def reach(value: float, others: Array) -> tuple[float, float]:
    """Halfway, on a logarithmic axis, to the nearest of the others on each side."""
    below = max(others[others < value], default=value / 1.5**2)
    above = min(others[others > value], default=value * 1.5**2)
    return np.sqrt(below * value), np.sqrt(above * value)


def stability_maps(page: Page, study: Result, series: dict[str, Array]) -> None:
    epsilon, step, radius = (study.numbers(name) for name in ("epsilon", "step", "radius"))
    fragile = ((study.numbers("transient") > HARMLESS_TRANSIENT)
               | (study.numbers("rough") > CLEARLY_UNSTABLE))
    shades = np.searchsorted([1, CLEARLY_UNSTABLE, 2, np.inf], radius) + 1  # NaN sorts last
    colours = np.array(list(VERDICTS.values()))[np.where((radius <= 1) & ~fragile, 0, shades)]
    page.legend = {(verdict, colour): Patch(color=colour)
                   for verdict, colour in VERDICTS.items() if colour in colours}
    step_scale = Scale("step", study.unit("step"), log=True)
    if len(series) > MOST_MAPS:
        page.notices.append("too many pairs and splittings to draw: these are the first")
    for name, rows in list(series.items())[:MOST_MAPS]:
        boxes = []
        for row in np.flatnonzero(rows):
            left, right = reach(epsilon[row], epsilon[rows])
            low, high = reach(step[row], step[rows & (epsilon == epsilon[row])])
            boxes.append([(left, low), (right, low), (right, high), (left, high)])
        axes = Panel(page, Scale("eps", log=True), step_scale, name).axes
        axes.add_collection(PolyCollection(boxes, color=colours[rows], linewidth=0.5))
        xlim, ylim = zip(np.min(boxes, axis=(0, 1)), np.max(boxes, axis=(0, 1)))
        axes.set(xlim=xlim, ylim=ylim)
    page.columns = math.ceil(len(page.panels) / math.ceil(len(page.panels) / 4))


def stability(page: Page, study: Result) -> str:
    """For each pair and splitting a map; or with one epsilon, the radius against the step."""
    epsilon, step, radius = (study.numbers(name) for name in ("epsilon", "step", "radius"))
    series = groups(schemes(study))
    if np.ptp(epsilon) > 0:
        stability_maps(page, study, series)
        return ""
    panel = Panel(page, Scale("step", study.unit("step"), True), Scale("spectral radius", log=True))
    panel.curve([step.min(), step.max()], [1, 1], "stable below", color=GREY, linestyle="--")
    for index, (name, rows) in enumerate(series.items()):
        failed = np.isnan(radius[rows]).sum()
        label = f"{name}: {failed} of {rows.sum()} failed" if failed else name
        panel.curve(step[rows], radius[rows], label, **look(index))
    return f"eps = {epsilon[0]:g}"
