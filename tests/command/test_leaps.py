"""Runs under slowly changing data, which leap from one quasi-static state to the next."""
import numpy as np
import pytest
from driver import ROOT, SANITIZED, solve, write

FAULTS = ROOT / "tests/faults/devices"
CHARGE, PERMITTIVITY, THERMAL_VOLT = 1.602176634e-19, 11.7 * 8.8541878128e-14, 0.025852
PHONONS = {"device.scattering": "phonons"}
BAR = "[device]\nlength = 1\ndoping = 1e16\nmobility = 1000\nmass = 0.3\n[grid]\ntolerance = off\n"
MODELS = [{"grid.tolerance": "off"},
          {**PHONONS, "grid.directions": 2, "grid.energy_level": 1, "grid.tolerance": "off"}]


def capacitance(barrier, voltage):
    """Of the depleted layer in 1e16 donors."""
    drop = barrier - THERMAL_VOLT * (np.log(2.8e19 / 1e16) + 1) - voltage
    return np.sqrt(CHARGE * PERMITTIVITY * 1e16 / (2 * drop))


@pytest.mark.skipif(SANITIZED, reason="it is long, and the sines run the same code")
def test_a_capacitance_curve_with_phonons_takes_a_step_for_each_record():
    result = solve(FAULTS / "cv-ramp.ini", {**PHONONS, "device.voltage": "-8 - t/1e6",
                                            "time.end": "1 us", "output.snapshots": 1})
    assert not result["warnings"] and result["steps"][-1] == 1
    assert result["current"][-1] == pytest.approx(-9.342e-3, rel=2e-3)
    neutral = result["face_flux"][-1][result["face"] < 4]
    np.testing.assert_allclose(neutral, neutral[0], rtol=1e-4)


def test_a_ramp_of_a_volt_a_second_with_phonons_adds_its_charge_to_the_leak():
    grids = {**PHONONS, "grid.cells": 68, "grid.spacing": "auto", "output.snapshots": 1}
    ramp = solve(FAULTS / "slow-ramp.ini", grids)
    held = solve(FAULTS / "slow-ramp.ini", {**grids, "device.voltage": -2, "time.end": "steady"})
    assert not ramp["warnings"] and ramp["steps"][-1] == 1
    charging = held["current"][-1] - ramp["current"][-1]
    assert charging == pytest.approx(capacitance(0.75, -2), rel=0.05)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("swing", [1e-3, 1])
def test_a_sine_draws_the_current_of_the_capacitance(model, swing):
    result = solve(FAULTS / "slow-ramp.ini", {
        **model, "device.right_barrier": 1, "time.end": "10 us", "output.snapshots": 5,
        "device.voltage": f"-2 + {swing}*sin(2*pi*t/1e7)"})
    phase = 2 * np.pi * result["time"][1:] / 1e7
    right = capacitance(1, swing * np.sin(phase) - 2) * swing * 2e5 * np.pi * np.cos(phase)
    np.testing.assert_allclose(result["current"][1:], right, rtol=5e-4)
    assert result["steps"][-1] <= 10


def test_a_named_pair_takes_its_own_steps():
    keys = {"device.voltage": "t/1e6", "time.end": "1 us", "output.snapshots": 1}
    assert solve(write("bar.ini", BAR), keys)["steps"][-1] == 1
    assert solve("bar.ini", {**keys, "time.method": "ark436l2sa"})["steps"][-1] >= 20


def test_a_leap_keeps_the_lag_of_the_current_behind_the_voltage():
    """By Drude's law, a resistor's current lags by the collision time, mobility times mass."""
    result = solve(write("a.ini", BAR), {
        "device.length": 100, "device.doping": 1e18, "device.voltage": "1e-3*t/400",
        "time.end": 800, "output.snapshots": 2})
    assert result["steps"][-1] == 2
    first, second = result["current"][1:]
    lag = 0.1 * 0.3 * 9.1093837e-31 / CHARGE - PERMITTIVITY / (CHARGE * 1e18 * 1000)
    assert 400 * (second - 2 * first) / (second - first) == pytest.approx(1e12 * lag, rel=0.05)


def test_a_layer_between_two_barriers_remembers_the_peak_of_the_voltage():
    """It loses electrons at once, and the barriers let under 4e-5 A/cm² return."""
    result = solve(FAULTS / "slow-ramp.ini", {
        "device.left_barrier": 0.7, "device.voltage": "-0.3*sin(pi*t/1e7)^2", "time.end": "10 us",
        "output.snapshots": 2, "grid.tolerance": "off"})
    start, peak, end = CHARGE * result["mass"]
    assert start - peak > 2e-9 and end - peak < 4e-5 * 5e-6


def test_a_jump_just_before_a_record_is_followed():
    keys = {"time.end": 1e6, "output.snapshots": 1}
    late = solve(write("a.ini", BAR), {**keys, "device.voltage": "0.01*(t > 999999.9)"})
    early = solve("a.ini", {**keys, "device.voltage": 0.01, "time.end": 0.1,
                            "device.start": "equilibrium"})
    assert late["current"][-1] == pytest.approx(early["current"][-1], rel=1e-3)


def test_a_named_longest_step_binds_the_leaps():
    result = solve(FAULTS / "slow-ramp.ini", {"time.max_step": 2.5e10, "grid.tolerance": "off"})
    assert result["steps"][-1] == 40


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("end", [2e3, 2e4])
def test_a_leap_agrees_with_the_steps_that_a_tighter_tolerance_takes(model, end):
    """Over the shorter time, the rate of the lag is 6e-4 of the flux."""
    keys = {**model, "device.voltage": f"-1 + 0.5*sin(0.6*t/{end})", "time.end": end,
            "output.snapshots": 1}
    leapt = solve(FAULTS / "slow-ramp.ini", keys)
    stepped = solve(FAULTS / "slow-ramp.ini", {**keys, "time.rtol": 1e-7})
    assert leapt["steps"][-1] == 1 and stepped["steps"][-1] > 20
    np.testing.assert_allclose(leapt["face_flux"][-1], stepped["face_flux"][-1],
                               atol=1e-4 * abs(stepped["face_flux"][-1]).max())


def test_a_step_of_the_voltage_with_phonons_is_followed_to_its_steady_current():
    keys = {**MODELS[1], "grid.directions": 6}
    stepped = solve(FAULTS / "voltage-step.ini", {**keys, "time.end": 20})
    steady = solve(FAULTS / "voltage-step.ini", {**keys, "time.end": "steady"})
    assert stepped["current"][-1] == pytest.approx(steady["current"][-1], rel=1e-3)


@pytest.mark.parametrize("period", [1e6, 1e7])
def test_a_ripple_on_a_ramp_draws_no_current_at_its_crests(period):
    """Its period divides the time between records, and its slope is 6 or 60 times the ramp's."""
    result = solve(FAULTS / "slow-ramp.ini", {
        "device.right_barrier": 1, "time.end": 1e9, "output.snapshots": 2,
        "device.voltage": f"-1.01 - t/1e9 + 0.01*cos(2*pi*t/{period})"})
    right = -1e3 * capacitance(1, np.array([-1.5, -2]))
    np.testing.assert_allclose(result["current"][1:], right, rtol=2e-3)
    assert not result["warnings"]


@pytest.mark.parametrize("voltage", ["0", "1e-4*t/2e5"])
def test_a_slow_mode_that_the_ramp_leaves_alone_is_not_leapt_over(voltage):
    """Faint light fills an almost undoped bar, by diffusion and dielectric relaxation."""
    result = solve(write("a.ini", BAR), {
        "device.length": 100, "device.doping": 1e8, "device.voltage": voltage, "time.end": 2e5,
        "device.generation": "1e9*(t > 5e4)", "output.snapshots": 4})
    wave = np.pi * np.arange(1, 200, 2)
    rate = 1000 * (THERMAL_VOLT * (wave / 1e-2)**2 + CHARGE * 1e8 / PERMITTIVITY)
    lit = 1e-12 * (result["time"][2:, None] - 5e4)
    right = (1e9 * 1e-2 * 8 / wave**2 * -np.expm1(-rate * lit) / rate).sum(axis=1)
    np.testing.assert_allclose(result["mass"][2:] - result["mass"][0], right, rtol=1e-2)


def test_a_restart_in_mid_ramp_goes_on_leaping():
    solve(FAULTS / "slow-ramp.ini", {"time.end": "0.5 s", "output.snapshots": 2}, output="half.nc")
    result = solve(FAULTS / "slow-ramp.ini", {"output.snapshots": 4}, "--restart", "half.nc")
    assert result["steps"][-1] == 4 and not result["warnings"]
    assert result["current"][-1] == pytest.approx(-4.63e-6, rel=2e-2)


def test_a_waveform_of_many_rows_draws_the_current_of_its_last_stretch():
    times = np.linspace(0, 10, 4001)
    volts = -2 + np.sin(times)
    write("a.csv", "t (us),voltage (V)\n" + "".join(f"{t},{v}\n" for t, v in zip(times, volts)))
    result = solve(FAULTS / "slow-ramp.ini", {
        "device.right_barrier": 1, "device.voltage": "file:a.csv", "time.end": "10 us",
        "output.snapshots": 4, "grid.tolerance": "off"})
    right = capacitance(1, volts[1:]) * np.diff(volts) / 2.5e-9
    np.testing.assert_allclose(result["current"][1:], right[999::1000], rtol=1e-3)
