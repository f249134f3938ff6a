"""The panels of admittances: against the frequency, or against a key that has more values."""
import re
from typing import Iterator, NamedTuple

import numpy as np

from .page import Page, Panel, Scale, look
from .quantities import MOST_MARKERS, MOST_PANELS
from .records import MOST_CURVES, VOLTAGES, key_of, spread, statement
from .result import Array, BadInput, Result

AXES = ("frequency", "parameter", "parameter2")
WIDE = 30  # a positive quantity that spans this ratio gets a logarithmic axis
MOTT_SCHOTTKY = "mott_schottky"


class Curve(NamedTuple):
    result: Result
    rows: Array
    along: Array
    label: str
    colour: object


def name_of(result: Result, variable: str) -> str:
    return variable if variable == "frequency" else key_of(result, variable)


def running_variable(result: Result) -> str:
    return max((name for name in AXES if name in result),
               key=lambda name: len(np.unique(result.numbers(name))))


def value_text(result: Result, variable: str, value: float) -> str:
    if variable != "frequency":
        return statement(result, variable, value)
    return f"frequency = {value:.6g} {result.unit(variable)}".strip()


def curves_of(result: Result, label: str) -> Iterator[Curve]:
    """One for each value of the other variables. A lone one has no colour yet."""
    variable = running_variable(result)
    others = [name for name in AXES if name in result and name != variable]
    along = result.numbers(variable)
    values = np.column_stack([np.zeros_like(along), *map(result.numbers, others)])
    members = np.unique(values, axis=0)
    for place, colour in spread(len(members), MOST_CURVES):
        rows = np.flatnonzero((values == members[place]).all(axis=1))
        rows = rows[np.argsort(along[rows])]
        words = [value_text(result, *pair) for pair in zip(others, members[place, 1:])]
        yield Curve(result, rows, along[rows], ", ".join(filter(None, [label, *words])),
                    colour if len(members) > 1 and not label else None)


def values_of(curve: Curve, name: str) -> Array:
    values = curve.result.numbers("capacitance" if name == MOTT_SCHOTTKY else name)[curve.rows]
    return values**-2.0 if name == MOTT_SCHOTTKY else values


def is_wide(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return bool(known.size and known.min() > 0 and known.max() > WIDE * known.min())


def draw_panel(page: Page, x: Scale, curves: list[Curve], name: str, log: bool) -> None:
    first, every = curves[0].result, np.concatenate([values_of(curve, name) for curve in curves])
    if name == MOTT_SCHOTTKY:
        y = Scale("1/capacitance²", first.unit("capacitance") and "cm4 F-2")
    else:
        signed = log and bool((every < 0).any())
        y = Scale(f"|{name}|" if signed else name, first.unit(name), log or is_wide(every))
    panel = Panel(page, x, y)
    for index, curve in enumerate(curves):
        values = values_of(curve, name)
        panel.curve(curve.along, abs(values) if y.log else values, curve.label,
                    color=curve.colour or look(index)["color"],
                    marker=look(index)["marker"] if len(values) <= MOST_MARKERS else "")


def default_panels(held: list[str], is_curve: bool) -> list[str]:
    if "capacitance" in held:
        return ["capacitance", MOTT_SCHOTTKY, "conductance"] if is_curve else held[:2]
    wanted = ["conductance_drain_gate", "conductance_drain_drain", "capacitance_gate_gate",
              "capacitance_gate_drain"]
    diagonal = [name for name in held if re.fullmatch(r"[a-z]+_(.+)_\1", name)]
    return wanted if set(wanted) <= set(held) else diagonal or held[:2]


def draw_admittances(page: Page, results: list[Result], labels: list[str], show: list[str],
                     log: bool) -> str:
    first = results[0]
    variable = running_variable(first)
    key = name_of(first, variable)
    for result in results:
        if "frequency" not in result or name_of(result, running_variable(result)) != key:
            raise BadInput(f"{first.path} and {result.path} cannot overlay: only admittances "
                           f"along the same variable do, and the first runs along {key}")
        if result.unit("frequency") != first.unit("frequency"):
            raise BadInput(f"{first.path} and {result.path} cannot overlay: only one is in "
                           "physical units")
    curves = [curve for result, label in zip(results, labels)
              for curve in curves_of(result, label if len(results) > 1 else "")]
    held = [name for name in first.variables if all(name in result for result in results)
            and name not in (*AXES, "case_status", "warning_names")]
    held += [MOTT_SCHOTTKY] * ("capacitance" in held)
    names = show or default_panels(held, key in VOLTAGES)
    if len(names) > MOST_PANELS:
        raise BadInput(f"--show asks for too many panels: a picture has at most {MOST_PANELS}")
    x = Scale(key.removeprefix("device."), first.unit(variable), is_wide(first.numbers(variable)))
    for name in names:
        if name not in held:
            raise BadInput(f"--show {name}: an admittance has {', '.join(held)}")
        draw_panel(page, x, curves, name, log)
    page.columns = 2 if len(names) == 4 else min(len(names), 3)
    return "capacitance-voltage curve" if key in VOLTAGES else "admittance"
