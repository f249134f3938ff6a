#!/usr/bin/python3
"""Holds arkbolt against references. Exits with 1 if a bound is missed."""
import argparse
import os
import sys
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import figures
import pages
import ranking
import stability
from checks import Row, Table, markdown, misses
from command import Arkbolt, RunFailed
from problem import ROOT
from suite import TABLES
from survey import answers, silicon_survey, trials
from survey.draws import PUBLISHED_COUNT, PUBLISHED_FIRST, draw, seeds_of_survey

PARTS = [*(table.name for table in TABLES), "figures", "stability", "ranking", "survey",
         "silicon-survey"]
CACHE = "references"  # the folder, in the output, that keeps those of new random problems


class Report:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.faults: list[str] = []
        self.tables: dict[str, str] = {}
        self.pictures: list[Path] = []

    def add(self, name: str, title: str, rows: dict[str, Row]) -> None:
        self.tables[name] = markdown(rows) if rows else "None.\n"
        section = f"## {title}\n\n{self.tables[name]}"
        print(section, flush=True)
        (self.folder / f"{name}.md").write_text(section, encoding="utf-8")
        self.faults += [f"{name}: {case}: {miss}" for case, row in rows.items()
                        for miss in misses(row)]


def run_table(table: Table, arkbolt: Arkbolt, report: Report) -> None:
    rows: dict[str, Row] = {}
    for check in table.checks:
        try:
            rows[check.name] = check.measure(arkbolt)
        except RunFailed as failure:
            rows[check.name] = {"outcome": "FAILED"}
            report.faults.append(f"{table.name}: {check.name}: {failure}")
    report.add(table.name, table.title, rows)


def run_figures(arkbolt: Arkbolt, report: Report) -> None:
    for drawing in figures.DRAWINGS:
        try:
            report.pictures.append(drawing(arkbolt, report.folder))
        except RunFailed as failure:
            report.faults.append(f"figures: {failure}")


def run_ranking(pool: Executor, arkbolt: Arkbolt, report: Report) -> None:
    for steps in ("adaptive", "fixed"):
        try:
            ranks = list(pool.map(partial(ranking.rank, arkbolt, steps == "adaptive"),
                                  ranking.REGIMES))
        except RunFailed as failure:
            report.faults.append(f"ranking: {failure}")
            continue
        for target in ranking.TARGETS:
            report.add(f"ranking-{steps}-{target}",
                       f"Work to an error of {target}, with {steps} steps",
                       {regime.name: rows[target] for regime, rows in zip(ranking.REGIMES, ranks)})


def run_survey(seeds: list[int], pool: Executor, arkbolt: Arkbolt, report: Report) -> None:
    folder = report.folder / "survey"
    folder.mkdir(exist_ok=True)
    print(f"Solving {len(seeds)} random problems; their files are in {folder}.\n", flush=True)
    done = list(pool.map(partial(trials.try_seed, arkbolt, folder, report.folder / CACHE), seeds))
    (folder / "all.md").write_text(markdown({f"{trial.seed}.ini": trial.row() for trial in done}),
                                   encoding="utf-8")
    report.add("survey", "Random problems", trials.summary(done))
    report.add("survey-kinds", "By kind", trials.by_kind(done))
    report.add("survey-notable", "Warned, failed or beyond the tolerance", trials.notable(done))
    report.pictures.append(figures.draw_survey(done, report.folder))


def run_silicon_survey(pool: Executor, arkbolt: Arkbolt, report: Report) -> None:
    folder = report.folder / "silicon-survey"
    folder.mkdir(exist_ok=True)
    done = list(pool.map(partial(silicon_survey.try_seed, arkbolt, folder), silicon_survey.SEEDS))
    (folder / "all.md").write_text(markdown({f"{trial.seed}.ini": trial.row() for trial in done}),
                                   encoding="utf-8")
    report.add("silicon-survey", "Random silicon devices", silicon_survey.summary(done))
    report.add("silicon-survey-notable", "Warned, failed or beyond the tolerance",
               silicon_survey.notable(done))


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"of {', '.join(PARTS)}; default: all")
    parser.add_argument("--arkbolt", type=Path, required=True, metavar="EXE", help="the command")
    parser.add_argument("--output", type=Path, default=ROOT / "validation" / "output",
                        metavar="FOLDER", help="for the results; default: validation/output")
    parser.add_argument("--publish", action="store_true",
                        help="also renew the tables and pictures of the manual in doc/")
    parser.add_argument("--problems", type=int, default=PUBLISHED_COUNT,
                        help="in the survey; default: %(default)s")
    parser.add_argument("--seed", type=int, default=PUBLISHED_FIRST,
                        help="of its first problem; default: %(default)s")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)),
                        help="processes for the ranking and the survey; default: one a core")
    options = parser.parse_args()
    for part in set(options.parts) - set(PARTS):
        parser.error(f"no part is called {part}; there are {', '.join(PARTS)}")
    if not options.arkbolt.is_file() or not os.access(options.arkbolt, os.X_OK):
        parser.error(f"{options.arkbolt} is not an executable file")
    if options.problems < 1 or options.jobs < 1 or options.seed < 0:
        parser.error("--problems and --jobs must be positive, and --seed not negative")
    options.seeds = seeds_of_survey(options.seed, options.problems)
    if options.publish and options.seeds != seeds_of_survey():
        parser.error("the manual shows the default problems: drop --seed and --problems")
    return options


def main() -> int:
    options = parse_options()
    parts = options.parts or PARTS
    options.output.mkdir(parents=True, exist_ok=True)
    arkbolt, report = Arkbolt(options.arkbolt.resolve()), Report(options.output)
    for table in TABLES:
        if table.name in parts:
            run_table(table, arkbolt, report)
    if "figures" in parts:
        run_figures(arkbolt, report)
    if "stability" in parts:
        maps = stability.compute(arkbolt)
        report.add("stability", "The longest stable step", maps.longest_steps())
        report.pictures.append(maps.draw(report.folder))
    # Each worker starts afresh, so that its BLAS reads these and takes one core.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        if "ranking" in parts:
            run_ranking(pool, arkbolt, report)
        if "survey" in parts:
            run_survey(options.seeds, pool, arkbolt, report)
        if "silicon-survey" in parts:
            run_silicon_survey(pool, arkbolt, report)
    if options.publish:
        if "survey" in parts:
            answers.publish(map(draw, options.seeds), report.folder / CACHE)
        pages.publish(report.tables, report.pictures, ROOT / "doc")
    for fault in report.faults:
        print(f"missed: {fault}", file=sys.stderr)
    print(f"{len(report.faults)} missed. Tables and pictures are in {report.folder}.")
    return 1 if report.faults else 0


if __name__ == "__main__":
    sys.exit(main())
