"""arkbolt run and arkbolt check."""
import os
import re
from pathlib import Path

import numpy as np
import pytest
from driver import DIODE, SANITIZED, STEADY, WAVE, WELL, arkbolt, read, solve, wave_means, write


def summary(text):
    return dict(re.findall(r"^(.+?)  +(.*)$", text, re.M))


def test_every_record_follows_the_heat_equation():
    result = solve(write("wave.ini", WAVE), {"output.snapshots": 7, "time.rtol": 1e-7})
    np.testing.assert_allclose(result["time"], np.linspace(0, 0.05, 8), rtol=1e-15)
    assert result["time"][-1] == 0.05 and result["status"] == "complete"
    for t, density in zip(result["time"], result["density"]):
        np.testing.assert_allclose(density, wave_means(32, t), atol=2e-5)


def test_summary_agrees_with_the_file():
    done = arkbolt("run", DIODE)
    printed, result = summary(done.stdout), read("diode.nc")
    assert (printed["method"], printed["output"]) == ("bpr353", "diode.nc")
    assert int(printed["steps"].split()[0]) == result["steps"][-1]
    for name in ["mass", "flux_left", "flux_right"]:
        assert float(printed[name.replace("_", " ")]) == pytest.approx(result[name][-1], rel=1e-9)
    assert "\r" not in done.stderr


def test_quiet_prints_nothing():
    done = arkbolt("run", write("wave.ini", WAVE), "--quiet")
    assert done.stdout == done.stderr == ""


def test_stored_problem_repeats_the_run():
    first = solve(DIODE, {"poisson.bias": 3, "grid.cells": 60})
    second = solve(write("again.ini", first["problem"]))
    np.testing.assert_array_equal(first["f"], second["f"])


def test_steady_run_reports_its_residual():
    printed = summary(arkbolt("run", DIODE, keys=STEADY).stdout)
    result = read("diode.nc")
    assert float(printed["residual"]) < 1e-8 and len(result["time"]) == 1
    assert result["flux_left"][0] == pytest.approx(result["flux_right"][0], rel=1e-8)


def test_missing_steady_state_is_a_failure():
    done = arkbolt("run", write("wave.ini", WAVE), status=1,
                   keys={"time.end": "steady", "model.source": 1})
    assert "steady" in done.stderr and read("wave.nc")["status"] == "failed"


@pytest.mark.parametrize("end", [0.4] if SANITIZED else [0.4, 1, 50])
def test_unstable_run_never_succeeds(end):
    done = arkbolt("run", WELL, "-o", "out.nc", status=1, keys={"time.cfl": 4, "time.end": end})
    result = read("out.nc")
    assert not done.stdout and result["status"] == "failed"
    assert np.isfinite(result["density"]).all()


@pytest.mark.parametrize("steps", [{"time.step": 1e-5}, {"time.rtol": 1e-4}])
def test_a_blow_up_is_blamed_on_the_field_and_not_on_the_stage_solver(steps):
    # The undepleted diode starts with |E| near 100, so eps |E| is six times the rule's limit.
    keys = {"model.epsilon": 0.015, "time.implicit": "transport", **steps}
    done = arkbolt("run", DIODE, "-o", "out.nc", status=1, keys=keys)
    assert "too strong for the velocity rule" in done.stderr.splitlines()[-1]


def test_warning_is_printed_once_even_if_quiet():
    keys = {"model.epsilon": 1, "field.potential": "8*x", "boundary.left": 1, "boundary.right": 1}
    done = arkbolt("run", write("wave.ini", WAVE), "--quiet", keys=keys)
    assert done.stderr.count("[strong-field]") == 1


def test_step_log_holds_every_step():
    result = solve(WELL, {"time.rtol": 1e-6, "output.snapshots": 3}, "--step-log", "steps.nc")
    log = read("steps.nc")
    assert log["status"] == "complete"
    assert len(log["time"]) == result["steps"][-1]
    assert log["rejections"].sum() == result["rejected_steps"][-1]
    np.testing.assert_allclose(np.cumsum(log["step_size"]), log["time"], rtol=1e-10)
    assert set(result["time"][1:]) <= set(log["time"])
    assert 0.01 < log["error_estimate"].max() <= 1


def test_step_keys_reach_arkode():
    def steps(keys):
        solve(write("wave.ini", WAVE), {"model.epsilon": 1, **keys}, "--step-log", "steps.nc")
        return read("steps.nc")["step_size"]

    assert steps({}).max() > 1e-3 >= steps({"time.max_step": 1e-3}).max() / (1 + 1e-12)
    assert steps({"time.first_step": 1e-5})[0] == pytest.approx(1e-5)
    tight = {"time.rtol": 1e-8, "output.snapshots": 1}
    counts = {len(steps({"time.controller": name, **tight})) for name in ["pid", "pi", "i"]}
    assert len(counts) > 1
    done = arkbolt("run", "wave.ini", keys={"time.max_steps": 3}, status=1)
    assert "time.max_steps" in done.stderr


def test_check_gives_settings_and_reasons_and_writes_nothing():
    printed = arkbolt("check", write("wave.ini", WAVE), keys={"grid.cells": "2*20"}).stdout
    assert re.search(r"^model\.epsilon += 1e-0?8 +; line 4", printed, re.M)
    assert re.search(r"^grid\.cells += 40 +; --set: 2\*20", printed, re.M)
    assert re.search(r"^time\.implicit += (transport|diffusion) +; default: auto\n +; \w+ ",
                     printed, re.M)
    assert os.listdir() == ["wave.ini"]


def test_check_warns_of_an_unstable_choice():
    keys = {"model.epsilon": 0.015, "time.implicit": "diffusion"}
    warning = arkbolt("check", write("wave.ini", WAVE), keys=keys).stderr
    assert "warning" in warning and "transport" in warning


@pytest.mark.parametrize("words", [
    ["-o", "wave.ini"], ["-o", "link.nc"], ["--step-log", "wave.ini"], ["--step-log", "./wave.nc"],
    ["-o", "start.txt", "--set", "initial.density=file:start.txt"],
])
def test_output_never_replaces_an_input(words):
    os.symlink(write("wave.ini", WAVE), "link.nc")
    write("start.txt", "0 1\n1 1\n")
    assert "would be overwritten" in arkbolt("run", "wave.ini", *words, status=2).stderr
    assert Path("wave.ini").read_text() == WAVE and Path("start.txt").read_text() == "0 1\n1 1\n"
