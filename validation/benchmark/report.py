"""Markdown tables, and their places in the manual."""
import math
import re
import sys
from pathlib import Path
from typing import Sequence

PLACE = re.compile(r"(<!-- ([\w-]+) -->\n)(?<!<!-- end -->\n).*?(<!-- end -->)", re.DOTALL)


def figure(value: float, digits: int = 3) -> str:
    """So many significant digits; a power of ten from a million on."""
    if not math.isfinite(value):
        return "-"
    if value >= 1e6:
        return f"{value:.1e}".replace("e+0", "e").replace("e+", "e")
    rounded = float(f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(rounded))) if rounded > 0 else 0
    return f"{rounded:,.{decimals}f}"


def geometric_mean(values: Sequence[float]) -> float:
    return math.exp(math.fsum(map(math.log, values)) / len(values))


class Report:
    """Prints each block as it comes, and keeps it for the pages."""

    def __init__(self) -> None:
        self.blocks: dict[str, str] = {}
        self.summary: list[list[str]] = []

    def ratio(self, work: str, *values: float) -> None:
        """A row of the summary."""
        self.summary.append([work, "; ".join(figure(value, 2) for value in values)])

    def text(self, name: str, text: str) -> None:
        self.blocks[name] = text
        print(f"{name}:\n\n{text}\n", flush=True)

    def table(self, name: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        lines = [header, ["---"] * len(header), *rows]
        self.text(name, "\n".join(f"| {' | '.join(line)} |" for line in lines))

    def publish(self, pages: Sequence[Path]) -> None:
        """Replaces what stands between <!-- NAME --> and <!-- end -->."""
        texts = {page: page.read_text(encoding="utf-8") for page in pages}
        places = {place[2] for text in texts.values() for place in PLACE.finditer(text)}
        if places != set(self.blocks):
            sys.exit(f"benchmark: these lack a block or a place: {places ^ set(self.blocks)}")
        for page, text in texts.items():
            page.write_text(PLACE.sub(lambda at: f"{at[1]}\n{self.blocks[at[2]]}\n\n{at[3]}", text),
                            encoding="utf-8")
