"""Steady states that a small disturbance would leave."""
import re

import numpy as np
import pytest
from driver import ROOT, SANITIZED, arkbolt, read, solve, write

GUNN = ROOT / "tests/faults/gunn.ini"
COARSE = {"grid.cells": 60, "grid.velocities": 32, "grid.v_max": 8, "grid.tolerance": "off"}
LIGHT = {"device.doping": "x < 0.5 || x > 4.5 ? 1e16 : 2e15", "device.voltage": 2.5}


def warned_mode(result):
    """The growth rate + i omega, in 1/ps."""
    rate, gigahertz = re.search(r"unstable-state: .* at (\S+) /s, .* of (\S+) GHz",
                                result["warnings"]).groups()
    return float(rate) * 1e-12 + 2j * np.pi * float(gigahertz) * 1e-3


def fastest_mode(before, after, interval):
    """Of a linear evolution between pairs of profiles, by Schmid's dynamic mode decomposition."""
    sizes = np.linalg.norm(before, axis=1, keepdims=True)
    left, values, right = np.linalg.svd((before / sizes).T, full_matrices=False)
    rank = (values > 1e-2 * values[0]).sum()
    step = left[:, :rank].T @ (after / sizes).T @ right[:rank].T / values[:rank]
    modes = np.log(np.linalg.eigvals(step).astype(complex)) / interval
    return max(modes, key=lambda mode: (mode.real, mode.imag))


def test_growth_and_frequency_are_those_of_a_run_in_time():
    """This doping lets a disturbance stay small for several transits."""
    keys = {**COARSE, **LIGHT, "grid.spacing": 1}
    mode = warned_mode(solve(GUNN, keys))
    run = solve(GUNN, {**keys, "device.voltage": "t > 0 ? 2.5 + 1e-8 : 2.5", "time.end": 100,
                       "time.step": 0.5, "output.snapshots": 50, "output.distribution": "no"})
    assert "the steady state that the run starts from" in run["warnings"]
    changes = np.diff(run["field"][25:], axis=0)
    seen = fastest_mode(changes[:-1], changes[1:], 2)
    assert mode.real == pytest.approx(seen.real, rel=0.05)
    assert mode.imag == pytest.approx(seen.imag, rel=0.05)


def test_a_check_measures_its_grids_but_leaves_the_examination_to_the_run():
    """No budget holds it, and in a plane it takes minutes."""
    keys = {**LIGHT, "grid.tolerance": 0.1}
    done = arkbolt("check", GUNN, keys=keys)
    assert "the error on these grids" in done.stdout and "unstable-state" not in done.stderr
    assert "unstable-state" in solve(GUNN, keys)["warnings"]


@pytest.mark.skipif(SANITIZED, reason="slow; other tests run the same code")
def test_silicon_past_its_peak_grows_as_in_time():
    """Its velocity falls only a little, but the charge is a hundred times Kroemer's."""
    bar = write("a.ini", "[device]\nlength = 1.4\ndoping = 9e17\n[time]\nend = steady\n")
    keys = {"device.voltage": 27, "grid.cells": 40, "grid.spacing": 1, "grid.directions": 4,
            "grid.energy_level": 1, "grid.energy_max": 190, "grid.tolerance": "off"}
    mode = warned_mode(solve(bar, keys))
    run = solve(bar, {**keys, "device.voltage": "t > 0 ? 27 + 1e-5 : 27", "time.end": 60,
                      "time.step": 0.5, "output.snapshots": 30, "output.distribution": "no"})
    changes = np.diff(run["field"][15:], axis=0)
    seen = fastest_mode(changes[:-1], changes[1:], 2)
    assert (mode.real, mode.imag) == pytest.approx((seen.real, seen.imag), rel=0.05)


def test_only_the_unstable_cases_of_a_curve_warn():
    arkbolt("sweep", GUNN, "--vary", "device.voltage=2.5,2.4,0.3,0.2", "-o", "a.nc",
            keys={**COARSE, **LIGHT, "grid.tolerance": 0.9})
    names = read("a.nc")["warning_names"]
    assert ["unstable-state" in str(case) for case in names] == [True, True, False, False]


def test_light_doping_is_stable_though_the_drift_falls():
    """Kroemer's criterion: below about 1e12 /cm2 of doping times length, no domain forms."""
    keys = {**COARSE, "device.doping": "x < 0.5 || x > 4.5 ? 1e16 : 2e14"}
    run = solve(GUNN, keys)
    assert abs(run["field"]).max() > 8000 and "stab" not in run["warnings"]


def test_held_current_is_stable_where_a_held_voltage_is_not():
    """Shockley's theorem: behind an injecting contact, a current drive carries every disturbance
    out of the device."""
    keys = {**COARSE, **LIGHT, "device.area": 1, "grid.spacing": 1}  # J is flat in V, so one mesh
    bare = solve(GUNN, keys)
    assert warned_mode(bare).real > 0
    driven = solve(GUNN, {**keys, "device.voltage": "",
                          "device.current": bare["terminal_current"][0]})
    assert driven["voltage"][0] == pytest.approx(2.5, rel=1e-2) and "stab" not in driven["warnings"]


PLANE = """\
[device]
material = gaas
length = 5
depth = 0.1
doping = x < 0.5 || x > 4.5 ? 1e16 : 2e15
mobility = (7000 + 8e6*field^3/4000^4)/(1 + (field/4000)^4)
[contact.a]
side = left
[contact.b]
side = right
voltage = 2.5
[grid]
cells = 20
cells_y = 2
spacing = 1
spacing_y = 1
directions = 4
energy_max = 30
tolerance = off
[time]
end = steady
"""


@pytest.mark.skipif(SANITIZED, reason="slow; other tests run the same code")
def test_plane_grows_as_in_time():
    problem = write("a.ini", PLANE)
    mode = warned_mode(solve(problem))
    run = solve(problem, {"contact.b.voltage": "t > 0 ? 2.5 + 3e-4 : 2.5", "time.end": 80,
                          "time.rtol": 1e-3, "output.snapshots": 20, "output.distribution": "no"})
    changes = np.diff(run["field"][8:, 0], axis=0)
    seen = fastest_mode(changes[:-1], changes[1:], 4)
    assert (mode.real, mode.imag) == pytest.approx((seen.real, seen.imag), rel=0.05)


@pytest.mark.parametrize("peak, is_unstable", [(2.5, True), (0.3, False)])
def test_a_slow_sweep_up_and_back_warns_of_the_states_between(peak, is_unstable):
    run = solve(GUNN, {**COARSE, **LIGHT, "device.voltage": f"{peak}*sin(pi*t/1e6)",
                       "time.end": "1 us", "output.snapshots": 20})
    assert ("unstable-state: the state at t" in run["warnings"]) == is_unstable
