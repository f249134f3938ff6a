"""Runs in time: arkbolt against other steppers, on the same equations and at equal error."""
import itertools
import sys
from dataclasses import dataclass

from benchmark.report import Report, figure, geometric_mean
from benchmark.runs import RECORDS, RIVALS, Words, least_of_turns, rounds
from benchmark.search import ERROR, LIMIT, Case, Entry, Score, cheapest
from benchmark.tuning import Winners

TOLERANCE_LEVELS = range(26, 3, -1)  # rtol from 3e-7 to 0.1
RIVAL_COLUMNS = ("stock", "stock adaptive", "stock, our vector", "petsc", "petsc adaptive")
TURN = 20  # the most runs of a contender in one round
HEAT_SECONDS = 8  # the rounds of one case
CHOICE_SECONDS = 3  # the rounds that choose our tolerance; the rivals' settings are stored


@dataclass(frozen=True)
class Heat:
    case: Case
    scores: dict[str, Score]
    command: float  # the seconds of `auto` as a command, which also measures the grids' error

    def over_auto(self, label: str) -> float:
        return self.scores[label].seconds / self.scores["auto"].seconds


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
    near = [score for score in safe if score.seconds < 1.5 * least]  # one time is too noisy
    return min(least_times(case, near, CHOICE_SECONDS), key=lambda score: score.seconds).entry


def repeat_winner(case: Case, entry: Entry) -> Score:
    """Its step or tolerance is searched again if the product has changed under it."""
    score: Score | None = case.attempt(entry, LIMIT)
    if score and score.error > ERROR:
        score = case.search(entry, LIMIT)
    if not score:
        sys.exit(f"benchmark: {entry} no longer reaches the error on {case.key}: run --search")
    return score


def command_seconds(case: Case, entry: Entry) -> float:
    words = case.words(case.stepping(entry)) | {"output.snapshots": RECORDS}
    return least_of_turns(lambda: [case.runner.command("run", case.problem.file, words).cpu], 0)[0]


def run_heat(case: Case, winners: dict[str, Entry]) -> Heat:
    print(f"racing: {case.key}", file=sys.stderr)
    entries = {"auto": loosest_safe_tolerance(case, {"time.method": "auto"}), **winners,
               "stock, our vector": winners["stock"].using({"vector": "arkbolt"})}
    scores = dict(zip(entries, least_times(case, [repeat_winner(case, entry)
                                                  for entry in entries.values()])))
    for rival in RIVALS:
        scores[rival] = cheapest(scores[rival], scores[f"{rival} adaptive"]) or scores[rival]
    result = case.runner.fastest("arkbolt", case.problem.file, case.words({}))
    scores["defaults"] = Score(Entry("arkbolt", {}, False, 20), result, case.error(result))
    return Heat(case, scores, command_seconds(case, entries["auto"]))


def ratio_cell(ratio: float) -> str:
    return f"**{figure(ratio)}**" if ratio < 1 else figure(ratio)


def settings_row(label: str, score: Score) -> list[str]:
    entry, result = score.entry, score.result
    words = [result.splitting, *([result.method] if entry.contender == "arkbolt" else [])]
    words += [str(value) if key == "solver" else f"{key} {value}"
              for key, value in entry.words.items() if "." not in key and key != "linear"]
    words.append("fixed step" if entry.fixed else f"rtol {entry.rtol:g}")
    return [label, ", ".join(words), f"{result.steps:,}", str(result.factorizations),
            f"{score.error:.1e}", figure(1e3 * score.seconds)]


def race(report: Report, cases: list[Case], winners: Winners) -> None:
    for case in cases:
        if case.key not in winners:
            sys.exit(f"benchmark: the rivals have no settings for {case.key}: run --search")
    heats = [run_heat(case, winners[case.key]) for case in cases]
    means = [geometric_mean([heat.over_auto(label) for heat in heats]) for label in RIVAL_COLUMNS]
    report.table("race", ["case", "`auto`, ms", *RIVAL_COLUMNS, "our whole command"], [
        *([heat.case.problem.title, figure(1e3 * heat.scores["auto"].seconds),
           *(ratio_cell(heat.over_auto(label)) for label in RIVAL_COLUMNS),
           figure(heat.command / heat.scores["auto"].seconds)] for heat in heats),
        ["geometric mean", "", *map(figure, means), ""]])
    report.table("settings", ["case", "contender", "settings", "steps", "factorizations", "error",
                              "ms"],
                 [[heat.case.problem.title if label == "auto" else "", *settings_row(label, score)]
                  for heat in heats for label, score in heat.scores.items()
                  if label != "stock, our vector"])
    report.ratio("each device in time, under `relaxation`: PETSc's steps over ours",
                 *(heat.over_auto("petsc") for heat in heats if heat.case.problem.is_device))
