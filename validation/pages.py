"""Puts the tables and pictures of a validation into the manual."""
import re
import shutil
from pathlib import Path
from typing import Mapping, Sequence

# A page marks the place of a table with these two comments, each on a line of its own.
PLACE = re.compile(r"(<!-- table: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)
PAGES = ("validation.md", "validation-tables.md", "tables.md", "stability.md", "phonons.md",
         "transistors.md")


def fill(page: str, tables: Mapping[str, str]) -> str:
    """A place whose table is not given keeps its content."""
    return PLACE.sub(lambda place: f"{place[1]}\n{tables[place[2]]}\n{place[3]}"
                     if place[2] in tables else place[0], page)


def publish(tables: Mapping[str, str], pictures: Sequence[Path], manual: Path) -> None:
    for page in (manual / name for name in PAGES):
        page.write_text(fill(page.read_text(encoding="utf-8"), tables), encoding="utf-8")
    (manual / "figures").mkdir(exist_ok=True)
    for picture in pictures:
        shutil.copy(picture, manual / "figures")
