"""Panels under one heading and beside one legend, and the rules of their axes."""
import math
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .result import Array, BadInput

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
           "#56b4e9", "#332288", "#882255", "#999933", "#000000"]
MARKERS = "os^Dv<>PX*"
DASHES = ["-", "--", ":", "-.", (0, (5, 1.5, 1, 1.5, 1, 1.5))]
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
STEPS = [1, 2, 5, 10]  # between ticks, times a power of ten
LARGEST = 1e250  # leaves room for the margins of an axis
ROUND_OFF = 1e-7  # relative: what a solver's own noise can reach
MOST_WIDENING = 3  # of an axis, by a curve that may leave the panel
LONGEST_LABEL = 60


def look(index: int) -> dict[str, Any]:
    """The colour and the marker of a series."""
    return {"color": COLOURS[index % len(COLOURS)],
            "marker": MARKERS[(index + index // len(MARKERS)) % len(MARKERS)]}


def typeset(unit: str) -> str:
    return "µm" if unit == "um" else unit.translate(RAISED)


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def decade_label(value: float, plain: bool) -> str:
    digit, _, power = f"{value:.0e}".partition("e")
    decade = "10" + str(int(power)).translate(RAISED)
    return f"{value:g}" if plain else decade if digit == "1" else f"{digit}×{decade}"


class Scale(NamedTuple):
    """One direction of a panel. Differences below `noise` are drawn as level."""
    name: str
    unit: str = ""
    log: bool = False
    noise: float = 0

    def drawable(self, values: ArrayLike) -> Array:
        """With NaN, which leaves a gap, for what the axis lacks."""
        array = np.asarray(values, float)
        least = 1 / LARGEST if self.log else -LARGEST
        return np.where((least < array) & (array < LARGEST), array, np.nan)

    def limits(self, values: list[float], margin: float) -> tuple[float, float]:
        if not values:
            return (0.1, 10) if self.log else (0, 1)
        low, high = min(values), max(values)
        if self.log:
            ratio = math.exp(max(math.log(high) - math.log(low), 1) * margin)
            ratio = max(ratio, 1.6) if high < 2 * low else ratio  # so that two ticks are in view
            return low / ratio, high * ratio
        size = max(abs(low), abs(high))
        if size <= max(self.noise, 1 / LARGEST):
            return -1, 1
        level = high - low <= max(ROUND_OFF * size, self.noise)
        room = 0.1 * size if level else margin * (high - low)
        return low - room, high + room

    def mark(self, axis: Any) -> None:
        """Sets the ticks, and the label, which states their power of ten."""
        low, high = axis.get_view_interval()
        power = math.floor(math.log10(max(abs(low), abs(high))))
        plain = -3 < power < 4
        power = 0 if plain or self.log else power
        if self.log:
            narrow = high < 60 * low  # too few decades, so 2 and 5 get labels
            powers = ticker.MaxNLocator(axis.get_tick_space() + 1, steps=STEPS, integer=True,
                                        min_n_ticks=1).tick_values(*np.log10([low, high]))
            ticks = np.outer(10.0**np.round(powers).clip(-300, 300), [1, 2, 5] if narrow else 1)
            axis.set_major_locator(ticker.FixedLocator(np.unique(ticks)))
            axis.set_major_formatter(lambda value, _: decade_label(value, plain and narrow))
            axis.set_minor_formatter(ticker.NullFormatter())
        else:
            axis.set_major_locator(ticker.MaxNLocator("auto", steps=STEPS, min_n_ticks=3))
            axis.set_major_formatter(lambda value, _: f"{round(value / 10**power, 12) + 0:.10g}")
        factor = f"{'' if self.unit else '×'}10{typeset(str(power))}" if power else ""
        unit = f"{factor} {typeset(self.unit)}".strip()
        axis.set_label_text(printable(f"{self.name} ({unit})" if unit else self.name))


class Panel:
    def __init__(self, page: "Page", x: Scale, y: Scale, title: str = "") -> None:
        self.page, self.x, self.y = page, x, y
        self.axes = page.figure.add_subplot(xscale="log" if x.log else "linear",
                                            yscale="log" if y.log else "linear", autoscale_on=False)
        self.axes.set_title(printable(title), loc="left", size="medium")
        self.xs: list[float] = []
        self.ys: list[float] = []
        self.minor_ys: list[float] = []
        page.panels.append(self)

    def curve(self, x: ArrayLike, y: ArrayLike, label: str = "", minor: bool = False,
              **style: Any) -> None:
        """A `minor` curve may leave the panel, if to hold it would flatten the others."""
        x, y = self.x.drawable(x), self.y.drawable(y)
        line, = self.axes.plot(x, y, **style)
        if label:
            self.page.legend.setdefault((label, line.get_color()), line)
        shown = ~np.isnan(x + y)
        if shown.any():
            self.xs += [x[shown].min(), x[shown].max()]
            (self.minor_ys if minor else self.ys).extend([y[shown].min(), y[shown].max()])

    def y_limits(self) -> tuple[float, float]:
        whole, close = self.y.limits(self.ys + self.minor_ys, 0.05), self.y.limits(self.ys, 0.05)
        varies = bool(self.ys) and np.ptp(self.ys) > 0.05 * np.ptp(close)
        lengths = np.ptp(np.log([whole, close]) if self.y.log else [whole, close], axis=1)
        return close if varies and lengths[0] > MOST_WIDENING * lengths[1] else whole

    def finish(self) -> None:
        if not self.axes.images and self.axes.lines:  # a map has set its own limits
            self.axes.set(xlim=self.x.limits(self.xs, 0.03), ylim=self.y_limits())
            self.axes.grid(color="#e4e4e4")
        self.x.mark(self.axes.xaxis)
        self.y.mark(self.axes.yaxis)


class Page:
    """Lengths are in pixels, and `em` is the height of the letters."""

    def __init__(self, dpi: float, points: float) -> None:
        self.figure = Figure(dpi=dpi, layout="constrained")
        self.em = points * dpi / 72
        self.columns, self.panel_height = 1, 26
        self.panels: list[Panel] = []
        self.legend: dict[tuple[str, Any], Any] = {}  # the artist of each label and colour
        self.notices: list[str] = []

    def add_legend(self, width: float | None) -> tuple[Any, float, float]:
        """One column, or as many as fit `width`. Returns it with the room that it takes."""
        if not self.legend:
            return None, 0, 0
        labels = [printable(label) for label, _ in self.legend]
        labels = [label if len(label) <= LONGEST_LABEL else "..." + label[-LONGEST_LABEL:]
                  for label in labels]  # names differ at their ends
        entry = self.em * (4.5 + 0.6 * max(map(len, labels)))
        legend = self.figure.legend(self.legend.values(), ["?"] * len(labels), frameon=False,
                                    loc="lower center" if width else "upper right",
                                    ncol=max(1, int((width or 0) / entry)), borderaxespad=0.2)
        for text, label in zip(legend.get_texts(), labels):
            text.set_text(label)  # legend() would drop one that starts with an underscore
        box = legend.get_window_extent()
        return legend, box.width + self.em / 2, box.height + self.em / 2

    def heading(self, title: str, width: float) -> list[tuple[str, str]]:
        """Its lines, each with its colour."""
        letters = max(1, int(width / (0.57 * self.em)) - 3)
        return [(line, colour)
                for text, colour in [(title, "black"), ("; ".join(self.notices), "#c00000")]
                for line in textwrap.wrap(printable(text), letters, break_on_hyphens=False)]

    def finish(self, title: str, size: tuple[float, float] | None) -> Any:
        """Places the panels by rows. With no `size`, the page is as large as they need."""
        em, rows = self.em, math.ceil(len(self.panels) / self.columns)
        bars = 6 * em * any(panel.axes.images for panel in self.panels)
        below = size and (size[0] < 64 * em or size[1] < (6 + 1.5 * len(self.legend)) * em)
        legend, right, tall = self.add_legend(size[0] if size and below else None)
        right, bottom = (0.0, tall) if below else (right, 0.0)
        width = size[0] if size else em * max(52, 36 * self.columns) + bars + right
        heading = self.heading(title, width)
        top = em * (0.5 + 1.5 * len(heading))
        height = size[1] if size else top + max(em * max(30, self.panel_height * rows), tall)
        room = width - right - bars, height - top - bottom
        if room[0] < 10 * em * self.columns or room[1] < 7 * em * rows:
            raise BadInput("--size leaves no room for the panels and their legend; give a larger "
                           "size, or fewer panels with --show")
        self.figure.set_size_inches((np.round([width, height]) + 1e-6) / self.figure.dpi)
        self.figure.get_layout_engine().set(
            rect=(0, bottom / height, 1 - right / width, room[1] / height), w_pad=0.08, h_pad=0.06)
        for index, (line, colour) in enumerate(heading):
            self.figure.text(em / width, 1 - 1.5 * em * (index + 1) / height, line, color=colour)
        if legend and not below:
            legend.set_bbox_to_anchor((1, 1 - top / height))
        for panel, place in zip(self.panels, self.figure.add_gridspec(rows, self.columns)):
            panel.axes.set_subplotspec(place)
            panel.finish()
        self.figure.align_ylabels([panel.axes for panel in self.panels])
        return self.figure
