"""Devices with thin layers, short pulses, small currents and strong fields, on their defaults."""
import numpy as np
import pytest
from driver import ROOT, arkbolt, read, solve, write

FAULTS = ROOT / "tests/faults/devices"
CHARGE, VACUUM, THERMAL_VOLT = 1.602176634e-19, 8.8541878128e-14, 0.025852
RELAXATION = {"device.scattering": "relaxation"}

# As each file's first line states it.
LAST_VALUES = {
    "spike": ("flux_right", 0.156), "thin-barrier": ("flux_right", 6.2e-4),
    "square-barrier": ("flux_right", 0.00309), "switch": ("mass", 2),
    "layer": ("current", 0.01068), "thin-expression": ("current", 5.34e-4),
    "laser": ("current", 0.00990), "blocking-diode": ("current", -1.08e-14),
    "cold-detector": ("current", -1.29e-27), "organic-film": ("current", 1.152e-3),
    "slow-ramp": ("current", -4.63e-6)}


def quietly(name, keys=None):
    result = solve(FAULTS / f"{name}.ini", keys)
    assert not result["warnings"]
    return result


def sweep(path, voltages):
    done = arkbolt("sweep", path, "--vary", f"device.voltage={voltages}", "-o", "curve.nc")
    assert not done.stderr
    return read("curve.nc")["current"]


@pytest.mark.parametrize("name", LAST_VALUES)
def test_a_file_gives_its_stated_value(name):
    variable, right = LAST_VALUES[name]
    assert quietly(name)[variable][-1] == pytest.approx(right, rel=0.02, abs=0)


@pytest.mark.parametrize("name", ["cold-schottky", "flash", "mobility-step", "recombination",
                                  "undoped"])
def test_an_ordinary_device_meets_its_tolerance(name):
    result = quietly(name)
    assert 0 < max(result["error_density"], result["error_flux"]) <= 1e-3


def test_a_sudden_step_settles_within_a_small_budget():
    result = quietly("voltage-step", {"grid.tolerance": 1e-2, "grid.budget": 1e10,
                                      "time.end": 15, "output.snapshots": 30})
    steady = quietly("voltage-step", {"time.end": "steady", "device.start": "steady"})
    assert result["current"][-1] == pytest.approx(steady["current"][-1], rel=1e-3)


def test_a_ramp_draws_the_current_of_the_capacitance():
    result = quietly("cv-ramp", {"time.end": "4 us", "output.snapshots": 4})
    assert result["current"][-1] == pytest.approx(-9.342e-3, rel=0.02)


def test_the_current_of_a_slow_ramp_is_not_the_error_of_its_stages():
    """Behind so high a barrier only the depletion layer's capacitance draws a current."""
    result = solve(FAULTS / "slow-ramp.ini", {
        "device.length": 1.08, "device.doping": 2.61e16, "device.right_barrier": 1.3,
        "device.voltage": "-2.2 - 2.21*t/1.88e10", "time.end": 1.88e10, "output.snapshots": 2,
        "grid.velocities": 32, "grid.tolerance": "off"})
    drop = 1.3 - THERMAL_VOLT * (np.log(2.8e19 / 2.61e16) + 1) + np.array([3.305, 4.41])
    right = -np.sqrt(CHARGE * 11.7 * VACUUM * 2.61e16 / (2 * drop)) * 2.21 / 1.88e-2
    np.testing.assert_allclose(result["current"][1:], right, rtol=1e-3)


def test_a_small_signal_draws_the_current_of_the_capacitance():
    result = quietly("one-megahertz")
    phase = 2 * np.pi * result["time"][1:] / 1e6
    drop = 0.7 - THERMAL_VOLT * (np.log(2.8e19 / 1e16) + 1) + 1 - 0.01 * np.sin(phase)
    right = np.sqrt(CHARGE * 11.7 * VACUUM * 1e16 / (2 * drop)) * 2e4 * np.pi * np.cos(phase)
    leak = -3.191e-5  # as in schottky.ini
    np.testing.assert_allclose(result["current"][1:], right + leak, atol=0.02 * right.max())


def test_a_schottky_diode_is_swept_from_reverse_to_beyond_flat_bands():
    current = sweep(FAULTS / "schottky.ini", "-5:1:13")
    assert current[0] == pytest.approx(-3.191e-5, rel=0.02)
    assert np.all(np.diff(current) > 0)


def test_a_bar_carries_more_than_a_reservoir_could_emit():
    assert quietly("bar", {"device.voltage": 10})["current"][-1] == pytest.approx(13200, rel=0.01)


@pytest.mark.parametrize("field", [1, 1e3, 1e4, 3e4])
def test_a_uniform_bar_has_the_velocity_of_the_bulk(field):
    result = quietly("bar", {"device.length": 20, "device.voltage": 20e-4 * field})
    drift = (92 + 1268 / (1 + (1e16 / 1.3e17)**0.91)) * field
    right = CHARGE * 1e16 * drift / np.hypot(1, drift / 1.1e7)
    assert result["current"][-1] == pytest.approx(right, rel=2e-3)


@pytest.mark.parametrize("name, keys, right", [
    ("relaxation-diode", {}, 24058.4), ("schottky-forward", {}, 0.08769),
    ("relaxation-diode", {"device.length": 1, "device.voltage": 1,
                          "device.doping": "x < 0.1 ? 4e16 : x > 0.9 ? 2e16 : 1e16"}, 14753.8)])
def test_the_defaults_agree_with_the_independent_solver(name, keys, right):
    result = solve(ROOT / f"problems/{name}.ini", RELAXATION | keys)
    assert result["current"][-1] == pytest.approx(right, rel=1e-3)


@pytest.mark.parametrize("width, miss", [(1e-2, 1e-8), (1e-4, 1e-10), (1e-6, 2e-9)])
def test_a_layer_lies_between_faces_and_adds_its_resistance(width, miss):
    """No cell is narrower than 1e-9, which can move a face off the thinnest layer's edge."""
    layer = f"x > 0.37 && x < {0.37 + width} ? {1 / width} : 1"
    result = solve(write("layer.ini", f"[model]\nepsilon = 1e-8\n[collision]\nrate = {layer}\n"
                                      "[boundary]\nright = 0\n[time]\nend = steady\n"),
                   {"grid.tolerance": 1e-3})
    assert result["flux_right"][-1] == pytest.approx(0.5 / (2 - width), rel=2e-3)
    for edge in (0.37, 0.37 + width):
        assert abs(result["face"] - edge).min() < miss


@pytest.mark.parametrize("width, factor, epsilon, end", [
    (2.07e-6, 6.18e5, 1e-8, "steady"), (1e-6, 1e6, 1e-10, "steady"), (1e-5, 1e9, 1e-8, "steady"),
    (1e-4, 1e4, 1e-6, "steady"), (2.07e-6, 6.18e5, 1e-8, 6)])
def test_a_thin_high_barrier_resists_by_its_width_and_its_edges(width, factor, epsilon, end):
    """Each edge is a reservoir to the barrier's top, and adds Milne's length of 1.016 eps."""
    barrier = f"x > 0.284 && x < 0.284 + {width} ? -log({factor})/2 : 0"
    result = quietly("square-barrier", {"model.epsilon": epsilon, "field.potential": barrier,
                                        "time.end": end})
    resistance = 1 - width + factor * (width + 2 * 1.016 * epsilon)
    assert result["flux_right"][-1] == pytest.approx(0.5 / resistance, rel=5e-3)


def test_a_smooth_layer_is_found_however_thin():
    layer = "1 + 1e6*exp(-((x - 0.5)/1e-6)^2)"
    result = solve(write("layer.ini", f"[model]\nepsilon = 1e-8\n[collision]\nrate = {layer}\n"
                                      "[boundary]\nright = 0\n[time]\nend = steady\n"))
    assert result["flux_right"][-1] == pytest.approx(0.5 / (1 + np.sqrt(np.pi)), rel=1e-2)


@pytest.mark.parametrize("shape, area", [
    ("exp(-u^2 - x)", np.sqrt(np.pi) * (1 - 1 / np.e)),
    ("2^(-u^2)", np.sqrt(np.pi / np.log(2))),
    ("1/(1 + u*u)^4", 5 * np.pi / 16), ("cos(1e-6*u)^2e12", np.sqrt(np.pi))])
def test_a_smooth_pulse_is_found_however_short(shape, area):
    source = "1e6*" + shape.replace("u", "((t - 0.5031)/1e-6)")
    mass = quietly("switch", {"model.source": source, "grid.cells": 10})["mass"][-1]
    assert mass == pytest.approx(1 + area, rel=1e-3)


def test_a_thin_resistive_layer_does_not_disturb_the_steps():
    result = solve(write("layer.ini", "model.epsilon = 1e-8\nboundary.right = 0\ntime.end = 10\n"
                                      "collision.rate = x > 0.65 && x < 0.650002 ? 6e4 : 1\n"),
                   {"grid.spacing": "auto", "grid.cells": 350, "grid.tolerance": "off"})
    assert result["flux_right"][-1] == pytest.approx(0.5 / 1.12, rel=1e-3)
    assert result["rejected_steps"][-1] < 15


@pytest.mark.parametrize("width", [1e-3, 1e-6])
def test_a_pulse_adds_its_mass(width):
    source = f"{1 / width}*(t > 0.37 && t < {0.37 + width})"
    assert quietly("switch", {"model.source": source})["mass"][-1] == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize("name", ["velocity", "temperature", "energy"])
def test_the_tolerance_covers_the_moments(name):
    path = ROOT / "problems/hot-diode.ini"
    result = solve(path)
    fine = solve(path, {"grid.tolerance": 3e-5})

    def integral(run):
        weighted = np.cumsum(run["density"][-1] * run[name][-1] * np.diff(run["face"]))
        return np.interp(np.linspace(0, 0.6, 7), run["face"], np.r_[0, weighted])

    np.testing.assert_allclose(integral(result), integral(fine), atol=1e-3 * integral(fine)[-1])


def test_a_flash_leaves_a_light_layer_beside_a_heavy_contact_in_few_steps():
    """The whole layer holds under 1e-8 of the contact's density. Then only its leak remains."""
    result = solve(FAULTS / "schottky.ini", {
        "device.scattering": "phonons", "device.length": 100, "device.right_barrier": 0.8,
        "device.doping": "x < 1 ? 1e20 : 1e12", "device.voltage": -10, "time.end": "20 ns",
        "device.generation": "1e19*(abs(x - 55) < 5)*(t > 0)*(t < 1e3)", "output.snapshots": 1,
        "grid.cells": 48, "grid.directions": 2, "grid.energy_level": 1, "grid.tolerance": "off",
        "time.max_steps": 100})
    assert result["current"][-1] == pytest.approx(result["current"][0], rel=1e-3)
