"""Picks the picture from the results, and heads it."""
import io
import os
import re
from typing import Any, Sequence

import numpy as np
from matplotlib import rc_context

from . import studies
from .impedance import draw_admittances
from .maps import draw_plane
from .measured import Measured, overlay
from .page import Page
from .quantities import draw_records
from .records import Records
from .result import BadInput, Result

MOST_FILES = 20
INCHES: dict[str, float] = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4}
SCREEN, PRINT = (96, 10.5), (300, 9)  # dots to the inch, and the letters' height in points

# Each kind of file by a variable that no later kind has. Runs and sweeps have no function here.
KINDS = {"parameter": None, "step_size": studies.step_log, "radius": studies.stability,
         "order": studies.convergence, "error": studies.comparison, "time": None}

STYLE: dict[str, Any] = {
    "text.parse_math": False, "text.usetex": False, "lines.markersize": 4.5, "xtick.major.pad": 5,
    "xtick.direction": "in", "ytick.direction": "in", "xtick.top": True, "ytick.right": True}


def read_size(text: str) -> tuple[tuple[float, float], bool]:
    """The size in pixels, and whether it is for print. The unit follows the height, or both."""
    length = r" *(\d*\.?\d+|\d+\.)(px|in|cm|mm|)"
    found = re.fullmatch(f"{length}[xX]{length}", text)
    if found and found[2] in ("", found[4]):
        printed = found[4] in INCHES
        size = np.array([found[1], found[3]], float) * INCHES.get(found[4], 1)
        if 0 < size.min() and size.max() <= (30 if printed else 10000):
            width, height = size * (PRINT[0] if printed else 1)
            return (width, height), printed
    raise BadInput(f"--size '{text}': write WIDTHxHEIGHT in pixels, such as 800x600, or with cm, "
                   "mm or in, such as 8.6x6.5cm; the most is 10000 pixels or 30 in")


def marked(result: Result, name: str) -> str:
    """The name, and how the result ended if that was not well."""
    status = result.attribute("status")
    return name if status in ("", "complete") else f"{name} ({status})"


def labels_of(results: Sequence[Result | Measured], given: list[str]) -> list[str]:
    """By default the files' names, with their folders if two have the same."""
    if given and len(given) != len(results):
        raise BadInput(f"--labels has {len(given)} items for {len(results)} files")
    names = [os.path.basename(result.path) for result in results]
    if len(set(names)) < len(names):
        names = [result.path for result in results]
    return [marked(result, name) if isinstance(result, Result) else name
            for result, name in zip(results, given or names)]


def area_of(result: Result) -> float:
    """In um2; NaN unless all its cases have the same."""
    varies = "device.area" in map(result.attribute, ("parameter_key", "parameter2_key"))
    return np.nan if varies else float(result.attribute("area") or "nan")


def draw(page: Page, results: list[Result], labels: list[str], show: list[str], log: bool) -> str:
    admittances = [result for result in results if "frequency" in result]
    if admittances:
        order = results if results[0] is admittances[0] else [admittances[0], *results]
        return draw_admittances(page, order, labels, show, log)
    for result in results:
        kind = next((name for name in KINDS if name in result), None)
        if not kind:
            raise BadInput(f"{result.path} is not a run, sweep, study or step log of arkbolt")
        if not len(result.variables[kind]):
            raise BadInput(f"{result.path} holds no record to draw")
        if study := KINDS[kind]:
            if len(results) > 1 or show or log:
                rule = ("only runs and sweeps overlay" if len(results) > 1
                        else "--show and --log are for runs and sweeps")
                raise BadInput(f"{result.path} is a study or a step log; {rule}")
            return study(page, result)
    is_plane = any("y" in result for result in results)
    return (draw_plane if is_plane else draw_records)(page, Records(results, labels), show, log)


def picture(files: Sequence[Result | Measured], *, show: list[str], labels: list[str], log: bool,
            title: str | None, size: str | None) -> Any:
    """A matplotlib Figure. No title hides that a result has warnings, or did not end well."""
    if len(files) > MOST_FILES:
        raise BadInput(f"at most {MOST_FILES} files overlay, not {len(files)}")
    named = list(zip(files, labels_of(files, labels)))
    results = [file for file in files if isinstance(file, Result)]
    tables = [(file, label) for file, label in named if isinstance(file, Measured)]
    if not results:
        raise BadInput(f"{files[0].path} is a table, which is drawn over a result; give one too")
    pixels, printed = (None, False) if size is None else read_size(size)
    dpi, points = PRINT if printed else SCREEN
    labels, alone = [label for file, label in named if isinstance(file, Result)], len(results) == 1
    with rc_context({**STYLE, "font.size": points}), np.errstate(all="ignore"):
        page = Page(dpi, points)
        if alone and title is not None and marked(results[0], ""):
            page.notices.append(marked(results[0], "this result"))
        for result, label in zip(results, labels):
            if names := re.findall(r"^[^:\n]+", result.attribute("warnings"), re.MULTILINE):
                whose = "warnings" if alone else f"warnings of {label}"
                page.notices.append(f"{whose}: {', '.join(names)}")
        subject = draw(page, results, labels, show, log)
        if not page.panels:
            raise BadInput(f"{results[0].path} holds no record to draw")
        areas = set(map(area_of, results))
        for index, (table, label) in enumerate(tables):
            overlay(page, table, label, index, min(areas) if len(areas) == 1 else np.nan)
        if title is None:
            title = "" if not alone else f"{labels[0]}: {subject}" if subject else labels[0]
        return page.finish(title, pixels)


def render(figure: Any, ending: str) -> bytes:
    """In an SVG the words stay text, and a PDF has the TrueType fonts that journals ask for.
    Hinting would make a raised 8 look like a 5."""
    stream = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "pdf.fonttype": 42, "text.hinting": "no_hinting"}):
        figure.get_layout_engine().execute(figure)
        figure.set_layout_engine(None)  # or savefig would draw it twice
        figure.savefig(stream, format=ending)
    return stream.getvalue()
