"""The rejected attempts of --step-log."""
from pathlib import Path

import numpy as np
from driver import WAVE, arkbolt, read, solve, write


def test_rejected_attempts_are_listed():
    keys = {"model.source": "t > 0.02 ? 50*sin(2*pi*x) : 0", "grid.tolerance": "off"}
    run = solve(write("wave.ini", WAVE), keys, "--step-log", "log.nc")
    log = read("log.nc")
    assert len(log["time"]) == run["steps"][-1]
    assert len(log["rejected_time"]) == log["rejections"].sum() == run["rejected_steps"][-1] > 0
    assert (log["rejected_error_estimate"] > 1).all() and (log["error_estimate"] <= 1).all()
    starts = log["time"] - log["step_size"]
    retried = np.repeat(np.arange(len(starts)), log["rejections"].astype(int))
    np.testing.assert_allclose(log["rejected_time"], starts[retried], atol=1e-15)
    assert (log["rejected_step_size"] > log["step_size"][retried]).all()
    arkbolt("plot", "log.nc", "-o", "log.svg")
    assert "rejected" in Path("log.svg").read_text(encoding="utf-8")


def test_fixed_steps_have_none():
    solve(write("wave.ini", WAVE), {"time.step": 0.01}, "--step-log", "log.nc")
    log = read("log.nc")
    assert np.isnan(log["rejected_time"]).all() and log["time"][-1] == 0.05


def test_attempts_of_the_step_that_fails_are_kept():
    keys = {"time.min_step": 0.004, "time.rtol": 1e-9, "time.shaping": "off"}
    arkbolt("run", write("wave.ini", WAVE), "--step-log", "log.nc", keys=keys, status=1)
    log = read("log.nc")
    assert log["rejected_step_size"][-1] >= 0.004 and log["rejected_error_estimate"][-1] > 1
