"""A few of the random problems, and that the survey and the command can fail."""
import math

import numpy as np
import pytest

import validate
from checks import Bounded, Check, Table, misses
from solutions import Posed
from survey import answers, extremes
from survey.draws import FIRST_EXTREME, KINDS, draw, seeds_of_survey
from survey.trials import Trial, summary, try_seed

PUBLISHED_SEEDS = seeds_of_survey()


def test_every_published_problem_has_its_stored_answer():
    with np.load(answers.PUBLISHED) as store:
        assert set(store) == {answers.key(drawn) for drawn in map(draw, PUBLISHED_SEEDS)
                              if isinstance(drawn.source, Posed)}


def test_the_solver_repeats_a_stored_answer(tmp_path):
    drawn = next(drawn for drawn in map(draw, PUBLISHED_SEEDS) if drawn.kind == "beam")
    stored = answers.unpack(answers.find(drawn, tmp_path))
    assert max(answers.compute(drawn).solution.distance(stored.solution)) < 1e-5
    assert not list(tmp_path.iterdir())


def test_no_run_is_wrong_in_silence(arkbolt, tmp_path):
    steady = [seed for seed in PUBLISHED_SEEDS if draw(seed).file["time.end"] == "steady"]
    trials = [try_seed(arkbolt, tmp_path, tmp_path, seed) for seed in steady[:40]]
    assert [trial.seed for trial in trials if trial.missed] == []
    assert sum(trial.silent and trial.judged for trial in trials) >= 32


@pytest.mark.parametrize("index", [0, 1, 2, 3, 4, 5, 57, 110, 130, 3148])
def test_an_extreme_meets_its_closed_form(index, arkbolt, tmp_path):
    trial = try_seed(arkbolt, tmp_path, tmp_path, FIRST_EXTREME + index)
    assert trial.silent and not trial.missed


def test_the_draws_repeat_and_cover_the_ranges():
    draws = [draw(seed) for seed in PUBLISHED_SEEDS]
    assert [drawn.file for drawn in draws] == [draw(seed).file for seed in PUBLISHED_SEEDS]
    decades = {math.floor(math.log10(drawn.file["model.epsilon"])) for drawn in draws
               if "model.epsilon" in drawn.file}
    assert decades >= set(range(-8, 2))
    assert {drawn.kind for drawn in draws} == {*KINDS, *extremes.KINDS}


@pytest.mark.parametrize("errors, doubt, warnings, missed", [
    ((4e-2, 0), 0, (), True), ((0, 4e-2), 0, (), True), ((math.nan, 0), 0, (), True),
    ((0.5, 0), 0.1, (), True), ((2e-2, 0), 1e-4, (), False),
    ((4e-2, 0), 0, ("inaccurate",), False)])
def test_the_survey_counts_a_silent_error(errors, doubt, warnings, missed):
    trial = Trial(0, "slab", 1e-2, errors, errors, (doubt, doubt), warnings)
    assert bool(misses(next(iter(summary([trial]).values())))) == missed


@pytest.mark.parametrize("outcome, missed", [
    ({"failure": "status 1"}, True), ({"warnings": ("inaccurate",)}, True),
    ({"warnings": ("inaccurate",), "names_mesh": True}, False)])
def test_the_survey_counts_a_search_that_gave_up(outcome, missed):
    trial = Trial(0, "slab", 1e-2, **outcome)
    assert bool(misses(summary([trial])["failed, or gave up its search"])) == missed


@pytest.mark.parametrize("measure, status", [
    (lambda arkbolt: {"error": Bounded(0.5, at_most=1)}, 0),
    (lambda arkbolt: {"error": Bounded(2, at_most=1)}, 1),
    (lambda arkbolt: {"error": Bounded(math.nan, at_most=1)}, 1),
    (lambda arkbolt: {"order": Bounded(2, at_least=2.8)}, 1),
    (lambda arkbolt: arkbolt.run({"model.epsilon": -1}), 1)])
def test_the_exit_status_tells_of_a_miss(measure, status, arkbolt, tmp_path, monkeypatch):
    monkeypatch.setattr(validate, "TABLES", [Table("paper", "One row", [Check("row", measure)])])
    monkeypatch.setattr("sys.argv", ["validate.py", "paper", "--arkbolt", str(arkbolt.executable),
                                     "--output", str(tmp_path)])
    assert validate.main() == status
    assert "| row" in (tmp_path / "paper.md").read_text(encoding="utf-8")
