"""Which records of which runs or sweeps a picture shows."""
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps

from .page import look, typeset
from .result import Array, BadInput, Result

VOLTAGES = ["device.voltage", "poisson.bias"]
DRIVES = [*VOLTAGES, "device.field"]
MOST_PROFILES = 7
MOST_CURVES = 12  # of one family; more are thinned out


class Trace(NamedTuple):
    """A run in time, or one curve of a sweep: its rows, by ascending time or key."""
    result: Result
    rows: Array
    along: Array
    label: str
    colour: Any


class Snapshot(NamedTuple):
    """One record, whose profiles are drawn."""
    result: Result
    row: int
    along: float
    label: str
    colour: Any


def key_of(result: Result, variable: str) -> str:
    return "time" if variable == "time" else result.attribute(f"{variable}_key")


def statement(result: Result, variable: str, value: float) -> str:
    name = "t" if variable == "time" else key_of(result, variable).split(".", 1)[-1]
    return f"{name} = {value:.6g} {typeset(result.unit(variable))}".strip()


def coordinates(result: Result) -> list[str]:
    """The variable that the curves run along, and then any that tells them apart."""
    if "parameter2" not in result:
        return ["parameter" if "parameter" in result else "time"]
    both = ["parameter", "parameter2"]
    if "y" in result:  # the key with more values, since both may be voltages
        return sorted(both, key=lambda name: -len(np.unique(result.numbers(name))))
    return both[::-1] if key_of(result, "parameter2") in DRIVES else both


def spread(total: int, most: int) -> list[tuple[int, Any]]:
    """Even places, the first and last among them, with colours from light to dark."""
    count = min(total, most)
    shades = colormaps["viridis"](np.linspace(0, 0.88, count))[::-1]
    return [(i * (total - 1) // max(count - 1, 1), tuple(shades[i])) for i in range(count)]


def solved(trace: Trace) -> list[Snapshot]:
    found = ~np.isnan(trace.result.numbers("mass")[trace.rows])
    return [Snapshot(trace.result, row, along, trace.label, trace.colour)
            for row, along in zip(trace.rows[found], trace.along[found])]


class Records:
    def __init__(self, results: list[Result], labels: list[str]) -> None:
        self.results, self.first = results, results[0]
        self.variable = coordinates(self.first)[0]
        self.key = key_of(self.first, self.variable)
        self.is_sweep, self.is_device = self.variable != "time", bool(self.first.unit("x"))
        self.is_uniform = self.is_device and all(
            result.variables["density"].shape[-1] == 1 for result in results)
        self.in_time = not self.is_sweep and any(
            result.attribute("steady") != "yes" for result in results)
        self.traces: list[Trace] = []
        for result, label in zip(results, labels):
            self.add(result, label)
        if not self.traces:
            raise BadInput(f"{self.first.path} holds no record to draw")
        self.alone = len(self.traces) == 1
        self.snapshots = self.spread_snapshots() if self.alone else [
            last for trace in self.traces for last in solved(trace)[-1:]]

    def add(self, result: Result, label: str) -> None:
        variable, *family = coordinates(result)
        clash = f"{self.first.path} and {result.path} cannot overlay"
        if bool(result.unit("x")) != self.is_device:
            raise BadInput(f"{clash}: only one is in physical units")
        if (key := key_of(result, variable)) != self.key:
            raise BadInput(f"{clash}: one runs along {self.key}, the other along {key}")
        along = result.numbers(variable)
        rows = np.argsort(along, kind="stable")
        rows = rows[np.isfinite(along[rows])]
        if not family:
            colour = look(len(self.traces))["color"]
            self.traces.append(Trace(result, rows, along[rows], label, colour))
            return
        values = result.numbers(family[0])
        members = np.unique(values[np.isfinite(values)])
        for place, colour in spread(len(members), MOST_CURVES):
            own = rows[values[rows] == members[place]]
            name = statement(result, family[0], members[place])
            if len(self.results) > 1:
                name, colour = f"{label}, {name}", look(len(self.traces))["color"]
            self.traces.append(Trace(result, own, along[own], name, colour))

    def name(self, snapshot: Snapshot) -> str:
        named = self.is_sweep or self.in_time
        return statement(self.first, self.variable, snapshot.along) if named else ""

    def spread_snapshots(self) -> list[Snapshot]:
        found = solved(self.traces[0])
        equal_strides = (count for count in (7, 6, 5) if (len(found) - 1) % (count - 1) == 0)
        return [found[place]._replace(label=self.name(found[place]), colour=colour)
                for place, colour in spread(len(found), next(equal_strides, MOST_PROFILES))]

    def shared(self) -> str:
        """Where the snapshots of several traces lie."""
        names = {self.name(snapshot) for snapshot in self.snapshots}
        return "" if self.alone else names.pop() if len(names) == 1 else "the last of each"

    def has_equal_ratios(self) -> bool:
        """Whether a sweep's values lie nearer to equal ratios than to equal differences."""
        values = self.traces[0].along
        if not self.is_sweep or len(values) < 3 or values[0] <= 0:
            return False
        middle, ends = len(values) // 2, (values[0], values[-1], len(values))
        geometric = abs(np.geomspace(*ends) - values)[middle]
        linear = abs(np.linspace(*ends) - values)[middle]
        return bool(geometric < linear)
