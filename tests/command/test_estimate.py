"""The estimate of the error, the warning that follows from it, and what is said of the choices."""
import os
import re
import subprocess

import numpy as np
import pytest
from driver import (ROOT, WAVE, arkbolt, read, records, relative_l1, solve, started, wait_until,
                    wave_means, write)

DEVICE = ROOT / "problems/relaxation-diode.ini"
BARRIER = ROOT / "tests/faults/low-barrier.ini"
OPEN_WAVE = WAVE.replace("cells = 32\nvelocities = 8\n", "")


def wave_errors(result):
    """The true errors, as the estimates define them."""
    cells, times = len(result["x"]), result["time"][1:]
    density = max(relative_l1(found, wave_means(cells, t))
                  for t, found in zip(times, result["density"][1:]))
    faces = np.linspace(0, 1, cells + 1)
    flux = -np.pi / 2 * np.outer(np.exp(-2 * np.pi**2 * times), np.cos(2 * np.pi * faces))
    return density, np.abs(result["face_flux"][1:] - flux).max() / np.abs(flux).max()


@pytest.mark.parametrize("keys, culprit", [
    ({"grid.cells": 8, "time.rtol": 1e-9}, "grid.cells"),
    ({"grid.cells": 16, "grid.order": 1, "time.rtol": 1e-9}, "grid.cells"),
    ({"time.rtol": 1e-3, "time.atol": 1e-8, "output.snapshots": 2}, "time.rtol"),
    ({"time.step": 0.005, "time.method": "ars222", "grid.order": 5}, "time.step"),
    ({"time.cfl": 0.1, "time.method": "euler", "time.implicit": "diffusion", "grid.order": 5},
     "time.cfl"),
])
def test_the_estimate_is_near_the_error_and_names_its_cause(keys, culprit):
    done = arkbolt("run", write("wave.ini", WAVE), keys=keys | {"grid.tolerance": 1e-5})
    result = read("wave.nc")
    density, flux = wave_errors(result)
    assert 0.8 < result["error_density"] / density < 3
    assert 0.8 < result["error_flux"] / flux < 3
    warning, = [line for line in done.stderr.splitlines() if "[inaccurate]" in line]
    assert culprit in warning and f"{result['error_flux']:.2g}" in warning
    assert "inaccurate" in result["warnings"]
    assert f"density {result['error_density']:.1e}, flux {result['error_flux']:.1e}" in done.stdout


def test_gauss_rules_that_agree_with_each_other_are_found_out():
    keys = {"grid.cells": 200, "grid.velocities": 32}
    done = arkbolt("run", BARRIER, "-o", "out.nc", keys=keys)
    result = read("out.nc")
    assert 0.5 < result["error_flux"] / abs(result["flux_right"][-1] / 0.0035599 - 1) < 2
    assert re.search(r"half-range.*grid.rule = piecewise.*\[inaccurate\]", done.stderr)


def test_a_top_speed_that_is_too_low_is_named():
    done = arkbolt("run", ROOT / "problems/hot-diode.ini",
                   keys={"grid.v_max": 4, "grid.velocities": 32})
    assert re.search(r"grid.v_max.*\[inaccurate\]", done.stderr)


def test_the_defaults_stay_where_they_serve_and_go_where_they_do_not():
    problem = write("wave.ini", OPEN_WAVE)
    kept = solve(problem)
    assert (len(kept["x"]), len(kept["v"])) == (100, 16) and "rtol = 1e-5" in kept["problem"]
    tight = solve(problem, {"grid.tolerance": 1e-7})
    assert max(wave_errors(tight)) < 2e-7 < max(wave_errors(kept))
    assert tight["warnings"] == ""


def test_an_experiment_keeps_the_defaults_and_warns():
    result = solve(BARRIER, {"time.end": 1, "time.cfl": 0.5})
    assert (len(result["x"]), len(result["v"])) == (100, 16) and "inaccurate" in result["warnings"]


def test_a_measurement_clears_the_rules_of_thumb():
    layer = write("layer.ini", "model.epsilon = 1e-7\ntime.end = steady\ngrid.cells = 100\n"
                               "model.source = 50*(x > 0.515)*(x < 0.5339)\n")
    assert "unresolved-" in solve(layer, {"grid.tolerance": "off"})["warnings"]
    assert solve(layer)["warnings"] == ""


@pytest.mark.parametrize("problem, keys", [
    (DEVICE, {"device.voltage": 0}),
    (ROOT / "problems/schottky-forward.ini", {"device.voltage": 0}),
    (ROOT / "tests/faults/depleted-contact.ini", {"constants.drive": 0}),
    (ROOT / "tests/faults/thin-source.ini", {"model.source": 0}),
])
def test_a_flux_of_zero_is_no_miss(problem, keys):
    done = arkbolt("run", problem, keys=keys)
    assert done.stderr == "" and "the flux is zero" in done.stdout


@pytest.mark.parametrize("problem, keys", [
    (BARRIER, {}), (DEVICE, {}),
    (BARRIER, {"time.end": 0.2, "output.snapshots": 1, "grid.tolerance": 0.03})])
def test_the_stored_problem_repeats_the_run_and_check_tells_its_grids(problem, keys):
    first = solve(problem, keys)
    again = solve(write("stored.ini", first["problem"]), output="again.nc")
    assert np.array_equal(first["x"], again["x"]) and np.array_equal(first["v"], again["v"])
    assert relative_l1(again["density"], first["density"]) < 1e-9
    assert again["warnings"] == ""
    told = arkbolt("check", problem, keys=keys).stdout
    assert re.search(rf"grid.cells += {len(first['x'])} ", told)
    assert re.search(rf"grid.velocities += {len(first['v'])} ", told)
    assert re.search(r"grid.rule += piecewise ", told)


def test_a_tolerance_out_of_reach_keeps_the_best_result():
    done = arkbolt("run", write("wave.ini", OPEN_WAVE),
                   keys={"grid.tolerance": 1e-9, "grid.cells": 16})
    result = read("wave.nc")
    assert result["status"] == "complete" and "grid.cells" in done.stderr
    assert result["error_flux"] > 1e-9


def test_a_large_named_mesh_is_measured_on_coarser_ones():
    keys = {"grid.cells": 20000, "grid.order": 1, "time.rtol": 1e-8, "output.distribution": "no",
            "model.epsilon": 1e-10}
    result = solve(write("wave.ini", WAVE), keys)
    density, flux = wave_errors(result)
    assert 0.2 < result["error_density"] / density < 5 and 0.2 < result["error_flux"] / flux < 5


def test_a_restart_inherits_the_error():
    problem, keys = write("wave.ini", WAVE), {"grid.cells": 8, "grid.tolerance": 1e-5}
    first = solve(problem, keys, output="first.nc")
    later = solve(problem, keys | {"time.end": 0.0501}, "--restart", "first.nc")
    assert later["error_density"] >= first["error_density"] > 1e-5


def test_a_restarted_device_is_not_judged_by_meshes_too_coarse_for_its_state():
    problem = write("diode.ini", "[device]\nscattering = relaxation\nlength = 0.8\n"
                    "doping = x < 0.15 ? 2e18 : x < 0.6 ? 1e15 : 2e17\n"
                    "voltage = 0.3 + 0.4*sin(t/1.5)^2\n[grid]\ntolerance = 1e-2\n")
    solve(problem, {"time.end": 3, "output.snapshots": 1}, output="first.nc")
    later = solve(problem, {"time.end": 6, "output.snapshots": 2}, "--restart", "first.nc")
    whole = solve(problem, {"time.end": 6, "output.snapshots": 2}, output="whole.nc")
    assert "inaccurate" not in later["warnings"]
    assert later["current"][-1] == pytest.approx(whole["current"][-1], rel=1e-2)


@pytest.mark.parametrize("end", [0.05, 0.0501])
def test_a_run_killed_in_its_search_is_not_continued_into_a_small_error(end):
    problem = write("wave.ini", OPEN_WAVE)
    with started("run", problem, keys={"grid.tolerance": 1e-11}) as process:
        wait_until(process, lambda: records("wave.nc") == 11)
    assert np.isnan(read("wave.nc")["error_flux"])
    later = solve(problem, {"time.end": end}, "--restart", "wave.nc")
    assert np.isnan(later["error_density"]) and np.isnan(later["error_flux"])
    assert "the run that this one continues has no estimate" in later["warnings"]


def test_a_search_that_reaches_its_budget_is_the_same_on_a_busy_core():
    problem = write("wave.ini", OPEN_WAVE)
    keys = {"grid.tolerance": 1e-9, "grid.budget": 2e8, "output.snapshots": 2}
    idle = solve(problem, keys)
    assert "The search reached grid.budget" in idle["warnings"] and len(idle["x"]) > 100

    def on_one_core():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    loops = [subprocess.Popen(["sh", "-c", "while :; do :; done"], preexec_fn=on_one_core)
             for _ in range(2)]
    try:
        arkbolt("run", problem, "-o", "busy.nc", keys=keys, preexec_fn=on_one_core)
    finally:
        for loop in loops:
            loop.kill()
            loop.wait()
    busy = read("busy.nc")
    for name in idle.keys() - {"wall_seconds", "checksum"}:  # the second covers the first
        np.testing.assert_array_equal(busy[name], idle[name], name)


def test_a_sweep_of_the_voltage_bounds_every_point():
    done = arkbolt("sweep", DEVICE, "--vary", "device.voltage=0:2:9", "-o", "curve.nc")
    curve = read("curve.nc")
    assert done.stderr == "" and np.all(curve["error_flux"] <= 1e-3)
    assert curve["current"][6] == pytest.approx(24058.4, rel=2e-3)
    fine = solve(DEVICE, {"device.voltage": 0.5, "grid.tolerance": 3e-5})
    assert abs(curve["current"][2] / fine["current"][-1] - 1) < 2 * curve["error_flux"][2] + 3e-5


def test_a_sweep_on_coarse_grids_warns_at_every_point():
    keys = {"grid.cells": 30, "grid.velocities": 24, "grid.tolerance": 1e-5}
    done = arkbolt("sweep", DEVICE, "--vary", "device.voltage=0.1:0.5:5", keys=keys)
    assert done.stdout.count("inaccurate") == 5 and done.stderr.count("[inaccurate]") == 1


def test_a_run_of_many_steps_has_its_velocities_measured_too():
    """A fast wave in free flight is gone within a crossing. Sixteen velocities bring it back."""
    keys = {"model.epsilon": 1, "collision.kernel": 1e-6, "time.end": 1.5, "grid.cells": 100,
            "grid.velocities": 16, "initial.density": "exp(5*v - 6.25)*(1 + 0.5*cos(6*pi*x))"}
    result = solve(write("wave.ini", WAVE), keys)
    assert np.abs(result["density"][-1] - 1).max() > 0.05 and "inaccurate" in result["warnings"]
