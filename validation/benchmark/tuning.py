"""Searches the settings of each rival in time, and keeps the winners."""
import json
import sys
from dataclasses import asdict, replace
from pathlib import Path

from benchmark.runs import RIVALS, Words
from benchmark.search import ERROR, LIMIT, Case, Entry, Score, cheapest, level_of

WINNERS = Path(__file__).with_name("winners.json")
SPLITTINGS = ("none", "transport", "relaxation", "diffusion")
MOST_STABLE_STEPS = 20_000  # a splitting that needs more is no contender
UNTUNED = 2  # first settings may be this much slower than the best so far, and still be tuned
NOISE = 1.2  # a trial may take this much longer than the best before it is given up

# The first of each list is where the search begins.
STOCK_PAIRS = ["ARK436L2SA_DIRK_6_3_4", "ARK324L2SA_DIRK_4_2_3", "ARK437L2SA_DIRK_7_3_4",
               "ARK548L2SA_DIRK_8_4_5", "ARK548L2SAb_DIRK_8_4_5"]
STOCK_IMPLICIT = STOCK_PAIRS + [
    "ESDIRK324L2SA_4_2_3", "ESDIRK325L2SA_5_2_3", "ESDIRK436L2SA_6_3_4", "ESDIRK437L2SA_7_3_4",
    "ESDIRK547L2SA_7_4_5", "ESDIRK547L2SA2_7_4_5", "SDIRK_5_3_4", "CASH_5_3_4", "KVAERNO_4_2_3",
    "KVAERNO_7_4_5", "TRBDF2_3_3_2"]
STOCK_EXPLICIT = ["ARK324L2SA_ERK_4_2_3", "HEUN_EULER_2_1_2", "BOGACKI_SHAMPINE_4_2_3",
                  "ZONNEVELD_5_3_4", "ARK436L2SA_ERK_6_3_4", "ARK437L2SA_ERK_7_3_4"]

Axes = dict[str, list[str]]
Winners = dict[str, dict[str, Entry]]  # by case and by label


def stock_axes(splitting: str, fixed: bool, linear: bool) -> Axes:
    axes = {"table": STOCK_EXPLICIT}
    if splitting != "none":
        axes = {"solver": ["klu-natural", "klu-amd", "klu-colamd", "band"],
                "table": STOCK_IMPLICIT if splitting == "transport" else STOCK_PAIRS}
    if splitting != "none" and not linear:
        axes |= {"newton": ["1", "0.1", "10"], "predictor": ["0", "1"]}
    if not fixed:
        axes |= {"first": ["0.03", "0", "0.001", "0.2"], "controller": ["2", "0"],
                 "hold": ["1.5"] if splitting == "none" else ["3", "1.5"],
                 "records": ["land", "hermite", "lagrange"]}
    return axes


def petsc_axes(splitting: str, fixed: bool, linear: bool) -> Axes:
    axes = {"table": ["3bs", "5dp", "2a"] + (["4", "3"] if fixed else [])}
    if splitting != "none":
        axes = {"solver": ["petsc-natural", "blocks", "petsc-rcm", "petsc-nd", "klu", "umfpack",
                           "superlu", "mumps"],
                "table": ["4", "3", "5", "2e"] + (["bpr3", "ars443", "l2"] if fixed else [])}
    if splitting != "none" and not linear:
        axes |= {"newton": ["1", "0.1", "10"], "predictor": ["0", "1"]}
    if not fixed:
        axes |= {"first": ["0.03", "0.001", "0.2"],
                 "hold": ["1"] if splitting == "none" else ["3", "1.5"],
                 "records": ["land", "interpolate"]}
    return axes


def try_setting(case: Case, best: Score, name: str, value: str) -> Score:
    trial, allowed = best.entry.using({name: value}), NOISE * best.seconds
    if name == "solver":  # it leaves the steps as they are
        attempt = case.attempt(trial, allowed)
        score = attempt if attempt.error <= ERROR else None
    else:
        score = case.search(trial, allowed)
    return cheapest(best, case.confirm(score) if score
                    and score.seconds < allowed else None) or best


def axes_of(case: Case, contender: str, splitting: str, fixed: bool) -> Axes:
    return (stock_axes if contender == "stock" else petsc_axes)(splitting, fixed,
                                                                case.problem.linear)


def descend(case: Case, best: Score) -> Score:
    """Tries each axis in turn on the best settings so far, and then the tables again."""
    entry = best.entry
    axes = axes_of(case, entry.contender, str(entry.words["time.implicit"]), entry.fixed)
    again = [] if case.problem.linear else [("table", axes["table"])]
    tried = [entry.words]
    for name, values in *axes.items(), *again:
        for value in values:
            if (words := best.entry.words | {name: value}) not in tried:
                tried.append(words)
                best = try_setting(case, best, name, value)
    print(f"  {best.seconds:.4f} s: {best.entry}", file=sys.stderr)
    return best


def tune(case: Case, start: Score) -> Score | None:
    """Stock ARKODE takes seconds on a device, so its settings are chosen on coarser grids."""
    if not (start.entry.contender == "stock" and case.problem.is_device):
        return descend(case, start)
    words = case.problem.words | {"grid.cells": 48, "grid.velocities": 16}
    coarse = Case(case.runner, case.key, replace(case.problem, words=words))
    first = coarse.confirm(coarse.search(start.entry, LIMIT))
    if not first:
        return start
    entry = replace(descend(coarse, first).entry, level=start.entry.level)
    return cheapest(start, case.search(entry, NOISE * start.seconds))


def untuned(case: Case, contender: str, splitting: str, fixed: bool, limit: float) -> Score | None:
    stable_steps = case.stable_steps(splitting, "ark324l2sa")
    if stable_steps > MOST_STABLE_STEPS:
        return None
    axes = axes_of(case, contender, splitting, fixed)
    words: Words = {name: values[0] for name, values in axes.items()}
    words |= {"time.implicit": splitting,
              "linear": int(case.problem.linear or splitting == "relaxation")}
    entry = Entry(contender, words, fixed)
    if fixed:
        entry = replace(entry, level=level_of(max(stable_steps, 40)))
    return case.confirm(case.search(entry, limit))


def best_of(case: Case, contender: str, fixed: bool, rival: Score | None) -> Score | None:
    """Only the splittings that start near the best are tuned."""
    def limit(*scores: Score | None) -> float:
        best = cheapest(rival, *scores)
        return UNTUNED * best.seconds if best else LIMIT

    starts: list[Score] = []
    for splitting in SPLITTINGS:
        starts += filter(None, [untuned(case, contender, splitting, fixed, limit(*starts))])
    tuned: list[Score | None] = []
    for start in sorted(starts, key=lambda score: score.seconds):
        if start.seconds < limit(*tuned):
            tuned.append(tune(case, start))
    return cheapest(*tuned)


def winners_of(case: Case) -> dict[str, Entry]:
    scores: dict[str, Score | None] = {}
    for rival in RIVALS:
        scores[f"{rival} adaptive"] = adaptive = best_of(case, rival, False, None)
        scores[rival] = cheapest(adaptive, best_of(case, rival, True, adaptive))
    return {label: score.entry for label, score in scores.items() if score}


def load_winners() -> Winners:
    stored = json.loads(WINNERS.read_text()) if WINNERS.exists() else {}
    return {case: {label: Entry(**entry) for label, entry in entries.items()}
            for case, entries in stored.items()}


def store_winners(winners: Winners) -> None:
    """One line for each, so that a change shows in a diff."""
    cases = [f' "{case}": {{\n' + ",\n".join(f'  "{label}": {json.dumps(asdict(entry))}'
                                             for label, entry in entries.items()) + "}"
             for case, entries in winners.items()]
    WINNERS.write_text("{\n" + ",\n".join(cases) + "\n}\n")


def renew_winners(cases: list[Case]) -> None:
    winners = load_winners()
    for case in cases:
        print(f"searching: {case.key}", file=sys.stderr)
        winners[case.key] = winners_of(case)
        store_winners(winners)
