"""A few of the random problems, and that the survey and the command can fail."""
import math

import pytest

import answers
import validate
from checks import Bounded, Check, Table, misses
from draws import draw_problem
from studies.survey import Trial, summary, try_problem


def test_every_problem_has_its_stored_answer():
    assert list(answers.stored()) == list(answers.STORED_SEEDS)


def test_the_solver_repeats_a_stored_answer():
    assert answers.compute(2).density == pytest.approx(answers.answer(2).density, rel=1e-5)


def test_no_run_is_wrong_in_silence(arkbolt, tmp_path):
    trials = [try_problem(arkbolt, tmp_path, seed) for seed in range(20)]
    assert [trial.seed for trial in trials if trial.missed] == []
    assert sum(trial.silent for trial in trials) >= 10


def test_the_draws_repeat_and_cover_the_ranges():
    problems = [draw_problem(seed) for seed in range(200)]
    assert problems == [draw_problem(seed) for seed in range(200)]
    decades = {math.floor(math.log10(problem["model.epsilon"])) for problem in problems}
    assert decades == set(range(-8, 1))
    assert {problem["grid.rule"] for problem in problems} == {"hermite", "half-range"}
    assert {problem["poisson.bias"] > 0 for problem in problems
            if "poisson.bias" in problem} == {True, False}


@pytest.mark.parametrize("error, doubt, warnings, missed", [
    (2e-2, 0, (), True), (math.nan, 0, (), True), (1e-3, 0.1, (), True), (1e-3, 1e-4, (), False),
    (2e-2, 0, ("negative-f",), False)])
def test_the_survey_counts_a_silent_error(error, doubt, warnings, missed):
    trial = Trial(0, draw_problem(0), error, doubt, warnings=warnings)
    assert bool(misses(summary([trial])["no warning"])) == missed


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
