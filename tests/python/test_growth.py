"""The warning unstable-state, against steps in time that a host takes."""
import numpy as np
import pytest
from driver import solve
from test_unstable_state import COARSE, GUNN, fastest_mode, warned_mode

import arkbolt


def test_gunn_diode_grows_as_it_warns():
    """A disturbance grows by e^30 in one transit, before its modes part. So it is scaled back after
    every picosecond, as Benettin does for Lyapunov's exponents."""
    keys = {**COARSE, "grid.cells": 100, "grid.spacing": 1}
    mode = warned_mode(solve(GUNN, keys))
    model = arkbolt.Model(GUNN, {**keys, "time.end": 1000})
    steady, step, share = model.initial_state(), 0.2, 1 - 0.5**0.5
    rest = model.get("field", 0, steady)
    state, pairs = model.solve_stage(0, step, steady * (1 + 1e-7 * np.cos(steady))), []
    for _ in range(160):
        state = steady + (state - steady) * 0.1 / abs(model.get("field", 0, state) - rest).max()
        before = model.get("field", 0, state) - rest
        for _ in range(5):  # Alexander's method of second order
            first = model.solve_stage(0, share * step, state)
            state = model.solve_stage(0, share * step, state + (first - state) * (1 / share - 1),
                                      first)
        pairs.append((before, model.get("field", 0, state) - rest))
    seen = fastest_mode(*np.swapaxes(pairs[100:], 0, 1), 1)
    assert mode.real == pytest.approx(seen.real, rel=0.02)
    assert mode.imag == pytest.approx(seen.imag, rel=0.02)
