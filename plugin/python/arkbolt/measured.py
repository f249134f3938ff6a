"""A table of measurements, laid over the panels whose two quantities it has."""
import contextlib
import csv
import math
import re
from typing import NamedTuple

import numpy as np

from .page import MARKERS, Page, Panel, Scale
from .result import Array, BadInput

ENDINGS = (".csv", ".tsv", ".txt", ".dat")
MOST_BYTES = 50_000_000
PREFIXES = {"": 0, "a": -18, "f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "c": -2, "k": 3, "M": 6,
            "G": 9, "T": 12}
PLAIN = str.maketrans("⁻−⁰¹²³⁴⁵⁶⁷⁸⁹µμ·*", "--0123456789uu  ", "^()")
# What laboratories call the quantities of the panels.
ALIASES = {"voltage": "v u bias volts vbias vd vds voltageacrossthedevice",
           "current": "i j id ids currentdensity", "time": "t",
           "capacitance": "c cp cap", "conductance": "g gp", "frequency": "f freq",
           "x": "depth position", "density": "n concentration", "velocity": "driftvelocity",
           "field": "e electricfield"}
MEANINGS = {word: name for name, words in ALIASES.items() for word in words.split()}


class Unit(NamedTuple):
    size: float
    powers: frozenset[tuple[str, int]]


def read_unit(text: str) -> Unit | None:
    """Prefixed symbols with powers; all that follows a slash divides."""
    size, powers = 1.0, dict[str, int]()
    for place, part in enumerate(text.translate(PLAIN).split("/")):
        for word in part.split():
            found = re.fullmatch(r"([afpnumckMGT]?)(Hz|eV|[AVSFKms])(-?\d)?|1", word)
            if not found:
                return None
            if found[2]:
                power = int(found[3] or 1) * (-1 if place else 1)
                size *= 10.0**(PREFIXES[found[1]] * power)
                powers[found[2]] = powers.get(found[2], 0) + power
    return Unit(size, frozenset(item for item in powers.items() if item[1]))


def meaning(name: str) -> str:
    word = re.sub(r"[\W_]", "", name.lower().split(".")[-1])
    return "current" if word == "terminalcurrent" else MEANINGS.get(word, word)


class Column(NamedTuple):
    name: str
    unit: str
    values: Array

    def along(self, scale: Scale, area: float) -> Array | None:
        """In the scale's unit, or None if that is of another kind. `area` is in um2, or NaN."""
        if not self.unit or self.unit == scale.unit:
            return self.values
        wanted = read_unit(scale.unit)
        for text, factor in ((self.unit, 1), (f"{self.unit}/um2", 1 / area)):
            own = read_unit(text)
            if own and wanted and own.powers == wanted.powers:
                if math.isnan(factor):
                    raise BadInput(f"the column {self.name} is in {self.unit}, but the result is "
                                   f"in {scale.unit}: give its problem one device.area")
                return self.values * (factor * own.size / wanted.size)
        return None


class Measured(NamedTuple):
    path: str
    columns: list[Column]


def is_table(place: str, path: str) -> bool:
    with contextlib.suppress(OSError), open(place, "rb") as stream:
        if stream.seekable() and stream.read(3) == b"CDF":
            return False
    return path.lower().endswith(ENDINGS)


def read_lines(place: str, path: str) -> list[str]:
    try:
        with open(place, "rb") as stream:
            data = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from error
    if len(data) > MOST_BYTES:
        raise BadInput(f"{path} has more than {MOST_BYTES} bytes")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError:
        text = data.decode("latin-1")
    return [line for line in text.replace("\0", "").splitlines() if line.strip(" \t,;")]


def number(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


def split(lines: list[str]) -> list[list[str]]:
    """By what parts the cells of the last line that starts as a number does."""
    sample = next((line for line in reversed(lines) if re.match(r'[\s"]*[-+−.\d]', line)), "")
    mark = next((mark for mark in ("\t", ";") if mark in sample), "")
    if not mark and "," in sample and not re.search(r"\d +[-+.\d]", sample):
        mark = ","
    lines = [line.lstrip("#% ") for line in lines]
    if not mark:
        return [re.findall(r"[^\s(\[]+(?: *[(\[].*?[)\]])?|[(\[].*?[)\]]", line) for line in lines]
    try:
        return [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=mark)]
    except csv.Error:
        return []


def heading(name: str, below: str) -> tuple[str, str]:
    """A name and its unit, as in `I (mA)`, `I [mA]` or `I / mA`, or on the line below."""
    found = re.fullmatch(r"(.*?) *(?:\((.*)\)|\[(.*)\]|/ *(.+))", name)
    if not found:
        return name, below.strip("[]()")
    return found[1], found[2] or found[3] or found[4] or ""


def read_measured(place: str, path: str) -> Measured:
    rows = split(read_lines(place, path))
    numbers = [list(map(number, row)) for row in rows]
    data = [i for i, row in enumerate(numbers) if np.isfinite(row).sum() >= 2]
    if not data:
        raise BadInput(f"{path} has no two columns of numbers")
    width = len(rows[data[-1]])
    data = [i for i in data if len(rows[i]) == width]
    titles = [row for row in rows[:data[0]] if len(row) == width][-2:] or [[""] * width]
    units = [cell.strip("[]()") for cell in titles[-1]]
    has_units = len(titles) == 2 and any(units) and all(map(read_unit, units))
    names, below = titles if has_units else (titles[-1], [""] * width)
    table = np.array([numbers[i] for i in data])
    return Measured(path, [Column(*heading(names[k], below[k]), table[:, k]) for k in range(width)
                           if np.isfinite(table[:, k]).any()])


def values_along(table: Measured, scale: Scale, area: float, known: set[str]) -> Array | None:
    """The column of that name; or else the only one with an unknown name whose unit fits."""
    named = [column for column in table.columns if meaning(column.name) == meaning(scale.name)]
    for column in sorted(named, key=lambda column: column.unit != scale.unit):
        if (values := column.along(scale, area)) is not None:
            return values
    fitting = [values for column in table.columns
               if column.unit and meaning(column.name) not in known
               and (values := column.along(scale, area)) is not None]
    return fitting[0] if len(fitting) == 1 and not named else None


def points_on(panel: Panel, table: Measured, area: float,
              known: set[str]) -> tuple[Array, Array] | None:
    is_inverse = panel.y.name == "1/capacitance²"
    y_scale = Scale("capacitance", panel.y.unit and "F cm-2") if is_inverse else panel.y
    x = values_along(table, panel.x, area, known)
    y = None if x is None else values_along(table, y_scale, area, known)
    return None if x is None or y is None else (x, y**-2.0 if is_inverse else y)


def overlay(page: Page, table: Measured, label: str, index: int, area: float) -> None:
    """Two columns with no header belong to the first panel, and are in its units."""
    panels = [panel for panel in page.panels if panel.axes.lines]
    known = {*ALIASES, *(meaning(scale.name) for panel in panels for scale in (panel.x, panel.y))}
    found = [(panel, points) for panel in panels
             if (points := points_on(panel, table, area, known))]
    if len(table.columns) == 2 and not any(column.name for column in table.columns):
        first, second = table.columns
        found = [(panel, (first.values, second.values)) for panel in panels[:1]]
    if not found:
        def words(name: str, unit: str) -> str:
            return f"{name or '?'} ({unit})" if unit else name or "?"
        raise BadInput(
            f"{table.path} has the columns {', '.join(words(*c[:2]) for c in table.columns[:12])}, "
            "and no panel has two of them. Head them as a panel's axes: "
            + "; ".join(f"{words(*panel.x[:2])}, {words(*panel.y[:2])}" for panel in panels))
    for panel, (x, y) in found:
        panel.curve(x, abs(y) if panel.y.name.startswith("|") else y, label, color="black",
                    linestyle="", marker=MARKERS[index % len(MARKERS)], fillstyle="none",
                    markersize=6.5)
