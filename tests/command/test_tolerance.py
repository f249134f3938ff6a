"""Hard problems, as they stand, against values from mathematics and independent solvers."""
from math import exp, pi, sqrt

import numpy as np
import pytest
from driver import DIODE, ROOT, arkbolt, plain, read, solve, write

FAULTS = ROOT / "tests/faults"
OPEN = {f"grid.{key}": "" for key in ("cells", "velocities", "rule")}
OPEN |= {f"time.{key}": "" for key in ("method", "implicit", "cfl")}
NAMED = {"grid.cells": 100, "grid.velocities": 16}

# A/cm2, and its relative uncertainty, from the independent solver of devices.
DEVICES = {
    "relaxation-diode": (23934.6, 5e-7), "hot-diode": (55984.2, 4e-7), "gaas-diode": (114257, 2e-4),
    "short-diode": (1.98783e6, 3e-4), "deep-diode": (935.375, 2e-5), "long-diode": (1151.36, 2e-6),
    "resistor": (20293.7, 2e-6), "schottky-forward": (0.0720827, 2e-6),
    "schottky-reverse": (-0.0727937, 7e-6),
}


def run(problem, keys=None):
    done = arkbolt("run", problem, "-o", "out.nc", keys=keys)
    return read("out.nc"), done.stderr


def last(name, right):
    """The relative miss of a variable's last value."""
    return lambda result: np.max(np.abs(result[name][-1] / right - 1))


def flux_is(right):
    return last("face_flux", right)


def wave(result, t):
    record = np.argmin(np.abs(result["time"] - t))
    widths = np.diff(result["x_bounds"], axis=1)[:, 0]
    return 2 * np.sum(widths * (result["density"][record] - 1) * np.cos(2 * pi * result["x"]))


def hot_electrons(result):
    mean, square = 2 * (1 - exp(-3)), 0.5 + 8 * (1 - 4 * exp(-3))
    return max(last("velocity", mean)(result), last("temperature", 2 * (square - mean**2))(result))


def drift(result):
    return max(last("mass", 1)(result), last("velocity", 4 * exp(-1))(result))


def both_ends(result):
    return max(last("flux_left", 1.2276)(result), last("flux_right", 1.2269)(result))


STEADY_DIODE = OPEN | {"time.end": "steady"}

# The problem, its keys, the miss of a result, and the bound on that.
CASES = {name: (FAULTS / f"{name}.ini", {}, miss, bound) for name, miss, bound in [
    ("strong-uniform-field", hot_electrons, 0.02),
    ("uniform-start", last("flux_right", 0.517), 0.02),
    ("low-barrier", flux_is(0.0035599), 0.02),
    ("depleted-contact", flux_is(4.42e-6), 0.02),
    ("tiny-bias", flux_is(1.516e-6), 0.02),
    ("sharp-steps", flux_is(0.02594), 0.02),
    ("ramp", last("current", 2), 0.02),
    ("fast-inflow", flux_is(exp(-1) / (2 * sqrt(pi)) / 1000), 0.02),
    ("drifting-start", drift, 0.02),
    ("free-wave", lambda result: np.abs(result["density"][8] - 1).max(), 0.01),
    ("faint-wave", lambda result: abs(wave(result, 50) / -0.796e-6 - 1), 0.02),
    ("thin-source", last("mass", 2), 0.02),
    ("skipped-layer", lambda result: np.abs(result["flux"][-1]).max(), 1e-4),
    ("long-bar", flux_is(19.33), 0.02),
]}
CASES |= {f"diode-{epsilon}": (DIODE, STEADY_DIODE | {"model.epsilon": epsilon}, flux_is(flux),
                               0.02)
          for epsilon, flux in [(0.1, 0.84726), (0.3, 0.4329), (1, 0.1540)]}
CASES["diode-in-time"] = (DIODE, OPEN | {"model.epsilon": 0.015}, both_ends, 0.01)

# Sixteen Gauss velocities cannot hold their fields.
UNSOLVED_ON_NAMED_GRIDS = ["strong-uniform-field", "uniform-start", "sharp-steps", "diode-0.3",
                           "diode-1", "diode-in-time"]


@pytest.mark.parametrize("name", CASES)
def test_open_grids_give_the_right_value_with_no_warning(name):
    problem, keys, miss, bound = CASES[name]
    result, warnings = run(problem, keys)
    assert warnings == "" and result["warnings"] == ""
    assert miss(result) < bound
    assert max(result["error_density"], result["error_flux"]) <= 1e-2
    assert name != "diode-in-time" or result["density"][-1].min() >= 0


@pytest.mark.parametrize("name", CASES)
def test_named_grids_are_kept_and_never_miss_in_silence(name):
    problem, keys, miss, bound = CASES[name]
    if name in UNSOLVED_ON_NAMED_GRIDS:
        done = arkbolt("run", problem, keys=keys | NAMED, status=1)
        assert "grid.rule = piecewise" in done.stderr.splitlines()[-1]
        return
    result, warnings = run(problem, keys | NAMED)
    assert (len(result["x"]), len(result["v"])) == (100, 16)
    assert miss(result) < bound or "[inaccurate]" in warnings


@pytest.mark.parametrize("name, tolerance", [(name, 1e-3) for name in DEVICES] +
                         [(name, 1e-4) for name in DEVICES if DEVICES[name][1] <= 2e-5])
def test_devices_give_their_current(name, tolerance):
    keys = {} if tolerance == 1e-3 else {"grid.tolerance": tolerance}
    path = ROOT / f"problems/{name}.ini"
    result, warnings = run(path, plain(path) | keys)
    assert warnings == ""
    assert result["current"][-1] == pytest.approx(DEVICES[name][0], rel=2 * tolerance)
    assert max(result["error_density"], result["error_flux"]) <= tolerance


@pytest.mark.parametrize("name", ["diode", "slab-diffusive", "slab-kinetic", "slab-kinetic-epi",
                                  "well-diffusive", "well-kinetic"])
def test_measuring_leaves_the_papers_runs_as_they_are(name):
    measured, _ = run(ROOT / f"problems/{name}.ini")
    plain, _ = run(ROOT / f"problems/{name}.ini", {"grid.tolerance": "off"})
    assert np.array_equal(measured["f"], plain["f"])
    assert measured["error_density"] > 0 and np.isnan(plain["error_density"])


@pytest.mark.parametrize("keys, gain", [
    ({"model.epsilon": 1e-3, "model.source": "1000*(abs(x - 0.41) < 0.04)*(abs(t - 0.55) < 1e-3)"},
     0.16),
    ({"model.epsilon": 1e-3, "model.source": "1e4*(abs(x - 0.27) < 0.005)*(abs(t - 0.31) < 1e-3)"},
     0.2),
    ({"model.epsilon": 1, "time.end": 0.552,
      "boundary.left": "1 + 1e4*(abs(v - 1.3) < 0.01)*(abs(t - 0.55) < 1e-3)"},
     20 * 0.02 * 1.3 * np.exp(-1.69) / np.sqrt(np.pi))])
def test_a_pulse_that_is_narrow_in_x_or_v_too_is_found(keys, gain):
    walls = write("walls.ini", "[boundary]\nleft = reflect\nright = reflect\n[time]\nend = 1\n")
    result = solve(walls, keys | {"grid.tolerance": "off", "grid.cells": 20, "grid.velocities": 8})
    assert result["mass"][-1] - 1 == pytest.approx(gain, rel=0.05)


def test_a_front_in_free_flight_gets_velocities_and_not_only_cells():
    """An inflow into a vacuum has the flux exp(-(x eps/t)^2) / (2 eps sqrt(pi))."""
    keys = {"model.epsilon": 1e3, "time.end": 100, "output.snapshots": 1, "initial.density": 0,
            "boundary.right": 0, "grid.tolerance": 3e-3}
    result, warnings = run(write("front.ini", ""), keys)
    flux = 2e3 * sqrt(pi) * result["face_flux"][-1]
    assert warnings == ""
    assert np.max(np.abs(flux - np.exp(-(10 * result["face"])**2))) < 3e-3
    assert len(result["x"]) < 300


def test_a_wave_on_many_velocities_needs_no_dense_factors():
    """In free flight it decays as exp(-(k t/eps)^2/4)."""
    keys = {"model.epsilon": 1e3, "time.end": 300, "initial.density": "1 + cos(2*pi*x)/2",
            "boundary.left": "periodic", "boundary.right": "periodic", "grid.cells": 50,
            "grid.rule": "piecewise", "grid.velocities": 160, "grid.tolerance": "off"}
    result, _ = run(write("wave.ini", ""), keys)
    assert wave(result, 300) == pytest.approx(np.sinc(1 / 50) * exp(-(0.3 * pi)**2) / 2, rel=1e-3)
    assert result["mass"] == pytest.approx(1, abs=1e-13)
    assert result["factorizations"][-1] == 0


def test_round_off_does_not_grow_in_the_cells_of_a_very_thin_barrier():
    """The barrier doubles the resistance."""
    to_edge = "min(abs(x - 0.73), abs(x - 0.730001))"
    keys = {"model.epsilon": 1e-10, "time.end": 10, "boundary.right": 0, "grid.tolerance": "off",
            "field.potential": "x > 0.73 && x < 0.73 + 1e-6 ? -log(1e6)/2 : 0",
            "grid.spacing": f"min(0.02, 1e-9 + 0.15*max(0, {to_edge} - 5e-8))", "grid.cells": 700}
    result, _ = run(write("barrier.ini", ""), keys)
    assert result["face_flux"][4:] == pytest.approx(0.25, rel=1e-3)


def test_the_few_electrons_that_a_beam_scatters_linger_at_low_speeds():
    """To first order in 1/eps, the beam loses 1/(2 eps v), and feeds M (1 - exp(-x/(eps |v|)))."""
    eps, v = 400, np.geomspace(1e-9, 6, 20000)
    maxwellian, escaping = np.exp(-v**2) / sqrt(pi), -eps * v * np.expm1(-1 / (eps * v))
    beam = maxwellian * v**4
    mass = np.trapz(beam * escaping, v) * (1 + 2 * np.trapz(maxwellian * (1 - escaping), v))
    keys = {"model.epsilon": eps, "time.end": "steady", "boundary.left": "v^4",
            "boundary.right": 0, "grid.tolerance": 1e-3}
    result, warnings = run(write("beam.ini", ""), keys)
    assert warnings == "" and result["mass"][-1] == pytest.approx(mass, rel=1e-3)
