"""The independent solver and the averaging, against publications and closed forms."""
from dataclasses import replace

import numpy as np
import pytest

import catalogue
from problem import field, read
from profiles import CELLS, Reference, cell_means, paper_density, relative_error
from studies import flows

FACES = np.linspace(0, 1, CELLS + 1)


def test_stored_profiles_belong_to_their_problems():
    assert [reference.name for reference in catalogue.STORED if not reference.is_current()] == []


def test_a_profile_of_another_problem_is_refused():
    changed = replace(catalogue.DEEP_WELL, problem={**catalogue.DEEP_WELL.problem, "time.end": 0.2})
    with pytest.raises(LookupError, match="tabulate.py deep-1e-08"):
        changed.means()


def test_cell_means_resolve_a_wall_layer():
    means = cell_means(lambda x: np.exp(-x / 1e-5)[None, :])[0]
    assert means == pytest.approx(-np.diff(np.exp(-FACES / 1e-5)) * 1e-5 * CELLS, abs=1e-12)


def test_field_is_minus_the_slope_of_the_potential():
    assert field("sin(pi*x)^2")(FACES) == pytest.approx(-np.pi * np.sin(2 * np.pi * FACES))


@pytest.mark.parametrize("eps, tolerance", [(1e-4, 1e-4), (1e-8, 1e-9)])
def test_a_sine_decays_at_the_rate_of_the_heat_equation(eps, tolerance):
    problem = {"model.epsilon": eps, "initial.density": "1 + sin(pi*x)", "time.end": 0.1,
               "collision.kernel": 2, "grid.velocities": 8}
    decay = np.exp(-np.pi**2 * 0.1 / 4)  # D = 1 / (2 sigma)
    exact = 1 - decay * np.diff(np.cos(np.pi * FACES)) * CELLS / np.pi
    means = cell_means(Reference("sine", problem, 8, 8).solve())
    assert relative_error(means[0], exact) < tolerance


def test_stored_flows_meet_the_published_values():
    stress = 0.1 * catalogue.COUETTE_FLOWS[0.1].means()[1].mean()
    assert stress == pytest.approx(flows.COUETTE_STRESS, rel=1e-6)
    least, greatest = flows.POISEUILLE_RATES
    assert least < catalogue.POISEUILLE_FLOWS[1].means()[0].mean() < greatest


def test_the_solver_repeats_a_stored_profile_from_the_problem_file():
    means = cell_means(Reference("slab", read("slab-diffusive"), 10, 10).solve())
    assert relative_error(means[0], paper_density("slab-diffusive", CELLS)) < 1e-4
