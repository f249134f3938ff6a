"""A table is a list of checks; a check runs arkbolt and gives one row of figures with bounds."""
import math
from dataclasses import dataclass
from typing import Callable, Sequence, Union

from command import Arkbolt, Run


@dataclass(frozen=True)
class Bounded:
    value: float
    at_most: float = math.inf
    at_least: float = -math.inf
    style: str = ".1e"

    @property
    def holds(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        bound = f"≤ {self.at_most:g}" if self.at_most < math.inf else f"≥ {self.at_least:g}"
        return f"{self.value:{self.style}} ({'' if self.holds else 'MISSES '}{bound})"


Row = dict[str, Union[Bounded, str]]


@dataclass(frozen=True)
class Check:
    name: str
    measure: Callable[[Arkbolt], Row]
    long: bool = False  # too long for a test: only validate.py runs it


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    checks: Sequence[Check]


def count(value: int, at_most: float = math.inf, at_least: float = -math.inf) -> Bounded:
    return Bounded(value, at_most, at_least, "d")


def warnings_of(run: Run) -> str:
    return " ".join(run.warnings) or "none"


def misses(row: Row) -> list[str]:
    return [f"{column} = {cell}" for column, cell in row.items()
            if isinstance(cell, Bounded) and not cell.holds]


def markdown(rows: dict[str, Row]) -> str:
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    lines = [["case", *columns]]
    lines += [[name, *(str(row.get(column, "")) for column in columns)]
              for name, row in rows.items()]
    widths = [max(map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)
