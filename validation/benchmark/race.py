"""arkbolt against its rivals, and against its own other settings, at equal error."""
import itertools
import math
import sys
from dataclasses import dataclass

from report import Report, figure, figures, geometric_mean
from runs import RIVALS, Words, rounds
from search import ERROR, LIMIT, Case, Entry, Score
from tuning import Winners

TOLERANCE_LEVELS = range(24, 3, -1)  # rtol from 1e-6 to 0.1
RIVAL_COLUMNS = ("stock", "stock adaptive", "stock, our vector", "petsc", "petsc adaptive")
OTHER_SPLITTINGS = ("none", "relaxation", "diffusion")
TURN = 20  # the most runs of a contender in one round
HEAT_SECONDS = 20  # the rounds of one case and instruction set
CHOICE_SECONDS = 6  # the rounds that choose our tolerance; the rivals' settings are stored


@dataclass(frozen=True)
class Heat:
    """One case. Each contender has a score for each instruction set."""
    case: Case
    own: dict[str, list[Score]]
    rivals: dict[str, list[Score]]

    def over_auto(self, label: str) -> list[float]:
        return [score.seconds / base.seconds
                for score, base in zip((self.own | self.rivals)[label], self.own["auto"])]


def least_times(case: Case, scores: list[Score], seconds: float = HEAT_SECONDS) -> list[Score]:
    for _ in rounds(seconds):
        scores = [case.confirm(score, repeats=TURN) or score for score in scores]
    return scores


def loosest_safe_tolerance(case: Case, words: Words) -> Entry:
    """The cheapest tolerance that reaches the error, as every tighter one does."""
    attempts = (case.attempt(Entry("arkbolt", words, False, level), LIMIT)
                for level in TOLERANCE_LEVELS)
    safe = list(itertools.takewhile(lambda score: score.error <= ERROR, attempts))
    if not safe:
        sys.exit(f"benchmark: {words} does not reach the error on {case.key}")
    least = min(score.seconds for score in safe)
    near = [score for score in safe if score.seconds < 2 * least]  # one time is too noisy to decide
    return min(least_times(case, near, CHOICE_SECONDS), key=lambda score: score.seconds).entry


def repeat_winner(case: Case, entry: Entry) -> Score:
    """Its step or tolerance is searched again if the product has changed under it."""
    score: Score | None = case.attempt(entry, LIMIT)
    if score and score.error > ERROR:
        score = case.search(entry, LIMIT)
    if not score:
        sys.exit(f"benchmark: {entry} no longer reaches the error on {case.key}: run --search")
    return score


def with_defaults(case: Case) -> Score:
    result = case.runner.fastest("arkbolt", case.problem.file, case.words({}))
    return Score(Entry("arkbolt", {}, False, 20), result, case.error(result))


def follows_width(entry: Entry) -> bool:
    """The instruction set only changes our right-hand sides. A rival that factors spends little on
    those, and keeps the widest."""
    return entry.contender not in RIVALS or entry.is_explicit


def run_heat(case: Case, winners: dict[str, Entry], widths: list[str]) -> Heat:
    print(f"racing: {case.key}", file=sys.stderr)
    entries = {"auto": loosest_safe_tolerance(case, {"time.method": "auto"})}
    entries |= {label: winners[label] for label in (*OTHER_SPLITTINGS, *RIVAL_COLUMNS)
                if label in winners}
    entries["stock, our vector"] = winners["stock"].using({"vector": "arkbolt"})
    found: dict[str, list[Score]] = {label: [] for label in (*entries, "defaults")}
    for width in widths:
        case.runner.simd = width
        labels = [label for label in entries
                  if follows_width(entries[label]) or width == widths[-1]]
        scores = least_times(case, [repeat_winner(case, entries[label]) for label in labels])
        for label, score in zip(labels, scores):
            found[label] += [score] * (1 if follows_width(score.entry) else len(widths))
        found["defaults"].append(with_defaults(case))
    own = {label: scores for label, scores in found.items() if label not in RIVAL_COLUMNS}
    rivals = {label: scores for label, scores in found.items() if label in RIVAL_COLUMNS}
    for rival in RIVALS:
        forms = zip(rivals[rival], rivals.get(f"{rival} adaptive", rivals[rival]))
        rivals[rival] = [min(pair, key=lambda score: score.seconds) for pair in forms]
    case.runner.simd = "auto"
    return Heat(case, own, rivals)


def ratio_cell(heat: Heat, label: str) -> str:
    if label not in heat.own and label not in heat.rivals:
        return "-"
    return " / ".join(f"**{figure(ratio)}**" if ratio < 1 else figure(ratio)
                      for ratio in heat.over_auto(label))


def milliseconds(scores: list[Score]) -> str:
    return figures(1e3 * score.seconds for score in scores)


def mean_ratios(heats: list[Heat], label: str) -> list[float]:
    ratios = [heat.over_auto(label) for heat in heats if label in heat.rivals]
    return [geometric_mean(column) for column in zip(*ratios)] or [math.nan]


def settings_row(label: str, score: Score) -> list[str]:
    entry, result = score.entry, score.result
    words = [result.splitting, *([result.method] if entry.contender == "arkbolt" else [])]
    words += [str(value) if key == "solver" else f"{key} {value}"
              for key, value in entry.words.items() if "." not in key and key != "linear"]
    words.append("fixed step" if entry.fixed else f"rtol {entry.rtol:g}")
    return [label, ", ".join(words), f"{result.steps:,}", str(result.factorizations),
            f"{score.error:.1e}", figure(1e3 * score.seconds)]


def settings_rows(heat: Heat) -> list[list[str]]:
    scores = {label: scores[-1] for label, scores in (heat.own | heat.rivals).items()}
    del scores["stock, our vector"]
    title = f"{heat.case.problem.title}, {heat.case.cells:,} cells"
    return [[title if label == "auto" else "", *settings_row(label, score)]
            for label, score in scores.items()]


def report_heats(report: Report, heats: list[Heat]) -> None:
    def title(heat: Heat) -> list[str]:
        return [heat.case.problem.title, f"{heat.case.cells:,}"]

    report.table("race", ["case", "cells", "`auto`, ms", *RIVAL_COLUMNS], [
        *([*title(heat), milliseconds(heat.own["auto"]),
           *(ratio_cell(heat, label) for label in RIVAL_COLUMNS)] for heat in heats),
        ["geometric mean", "", "", *(figures(mean_ratios(heats, name)) for name in RIVAL_COLUMNS)]])
    report.table("own", ["case", "cells", "defaults", "their error",
                         *(f"`{name}`" for name in OTHER_SPLITTINGS)],
                 [[*title(heat), figures(heat.over_auto("defaults")),
                   f"{heat.own['defaults'][-1].error:.0e}",
                   *(ratio_cell(heat, name) for name in OTHER_SPLITTINGS)] for heat in heats])
    report.table("settings", ["case", "contender", "settings", "steps", "factorizations", "error",
                              "ms"], [row for heat in heats for row in settings_rows(heat)])


def race(report: Report, cases: list[Case], winners: Winners,
         widths: list[str]) -> dict[str, list[float]]:
    """Returns each rival's mean time over ours."""
    for case in cases:
        if not set(RIVALS) <= set(winners.get(case.key, {})):
            sys.exit(f"benchmark: the rivals have no settings for {case.key}: run --search")
    heats = [run_heat(case, winners[case.key], widths) for case in cases]
    report_heats(report, heats)
    return {rival: mean_ratios(heats, rival) for rival in RIVALS}
