"""Short runs of the Monte Carlo programs meet their stored tables, and so each other."""
import os
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from monte_carlo import cases, tables

PROGRAMS = Path(os.environ["MONTE_CARLO"])


def one_electron(*words):
    done = subprocess.run([PROGRAMS / "one_electron", *map(str, words)], check=True,
                          capture_output=True, text=True)
    return [float(word) for word in done.stdout.split(",")]


def test_the_linear_response_is_that_of_the_two_term_expansion():
    stored = float(tables.read("weak-field")[0]["inelastic"])
    assert one_electron("mobility", "silicon", 300, 0)[1] == pytest.approx(stored, rel=1e-4)


def test_one_electron_meets_the_ensemble():
    row = next(row for row in tables.read("bulk") if row["field"] == "30")
    velocity, velocity_error, energy, energy_error, *_ = one_electron(
        "steady", "silicon", row["temperature"], 0, 30, 20)
    assert abs(velocity - float(row["velocity"])) < 4 * velocity_error < 0.02 * velocity
    assert abs(energy - float(row["energy"])) < 4 * energy_error < 0.02 * energy


def test_a_small_ensemble_carries_the_stored_current():
    case = replace(tables.DEVICES["diode-50nm"], particles=8000, settle=2, average=4)
    current = np.mean(cases.run(PROGRAMS / "ensemble", case)[0][:, 1])
    stored = next(row for row in tables.read("currents") if row["device"] == "diode-50nm")
    assert current == pytest.approx(float(stored["current"]), rel=0.04)
