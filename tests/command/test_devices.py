"""Device files against an independent solver, their scaled twins and the manual's formulas."""
import re

import numpy as np
import pytest
import xarray
from driver import RESERVOIRS, ROOT, arkbolt, plain, read, solve, write

CHARGE, BOLTZMANN = 1.602176634e-19, 1.380649e-23
ELECTRON, VACUUM = 9.1093837015e-31, 8.8541878128e-12
KT, MASS = BOLTZMANN * 300, 0.26 * ELECTRON

# A/cm^2, from the independent solver.
CURRENTS = {"relaxation-diode": 23934.6, "hot-diode": 55984.2, "gaas-diode": 114257,
            "short-diode": 1.98783e6, "deep-diode": 935.375, "long-diode": 1151.36,
            "resistor": 20293.7, "schottky-forward": 0.0720827, "schottky-reverse": -0.0727937}
UNITS = {"x": "um", "density": "cm-3", "doping": "cm-3", "potential": "V", "field": "V cm-1",
         "velocity": "cm s-1", "temperature": "K", "current": "A cm-2"}


@pytest.mark.parametrize("name", CURRENTS)
def test_shipped_device(name):
    path = ROOT / f"problems/{name}.ini"
    done = arkbolt("run", path, "-o", "out.nc", keys=plain(path))
    with xarray.open_dataset("out.nc") as result:
        assert float(result.current[-1]) == pytest.approx(CURRENTS[name], rel=2e-3)
        assert {key: result[key].units for key in UNITS} == UNITS
        assert not result.warnings and "warning" not in done.stderr


# Unequal contacts, a mobility of doping and field, recombination and a ramp.
DEVICE = """\
[device]
length = 500 nm
doping = 1e17*(1 - 0.8*x/0.5)
mobility = 1200/(1 + doping/2e17 + field/4e4)
voltage = 0.2 + 0.1*t
generation = (5e16 - density)/20e-12
start = doping
[grid]
spacing = 1 + x
[time]
end = 1
step = 0.05
"""

TWIN = """\
[model]
epsilon = {epsilon!r}
source = (0.5 - rho)*{time!r}/20
[collision]
rate = (1 + 0.5*(1 - 0.8*x) + field*{field!r}/4e4)/1.1
[poisson]
gamma = {gamma!r}
doping = 1 - 0.8*x
bias = (0.2 + 0.1*t*{time!r})/{volt!r} + log(0.2)/2
[initial]
density = 1 - 0.8*x
[boundary]
left = 1
right = 0.2
[grid]
spacing = 1 + 0.5*x
[time]
end = 1/{time!r}
step = 0.05/{time!r}
"""


def test_device_and_scaled_twin_agree():
    length, speed, volt = 0.5e-6, np.sqrt(2 * KT / MASS), 2 * KT / CHARGE
    epsilon = speed * 0.12 / 1.1 * MASS / CHARGE / length
    scales = {"epsilon": epsilon, "time": length / (epsilon * speed) * 1e12, "volt": volt,
              "field": volt / length / 100,
              "gamma": 11.7 * VACUUM * volt / (CHARGE * 1e23 * length**2)}
    grids = {"grid.cells": 40, "grid.rule": "piecewise", "grid.velocities": 32, "grid.v_max": 6,
             "grid.tolerance": "off", "time.method": "bpr353"}
    device = solve(write("device.ini", DEVICE), grids | RESERVOIRS)
    twin = solve(write("twin.ini", TWIN.format(**{k: float(v) for k, v in scales.items()})), grids)
    flux = 1e17 * epsilon * speed * 100
    units = {"x": 0.5, "time": scales["time"], "density": 1e17, "potential": volt,
             "field": scales["field"], "velocity": speed * 100, "temperature": 300,
             "face_flux": flux, "current": flux * CHARGE, "f": 1e17 / (speed * 100)}
    for name, unit in units.items():
        np.testing.assert_allclose(device[name], twin[name] * unit, err_msg=name,
                                   rtol=0, atol=1e-6 * np.abs(device[name]).max())


def test_the_manuals_twins_agree():
    scaled, device = re.findall(r"```ini\n(.*?)```", (ROOT / "doc/scaling.md").read_text(), re.S)
    current = solve(write("scaled.ini", scaled), {"grid.tolerance": 1e-3})["current"][-1]
    assert solve(write("device.ini", device))["current"][-1] == pytest.approx(1160 * current,
                                                                              rel=3e-3)


def test_the_stored_problem_repeats_a_device():
    first = solve(ROOT / "problems/relaxation-diode.ini")
    again = solve(write("again.ini", first["problem"]), {"grid.tolerance": "off"})
    np.testing.assert_array_equal(again["x"], first["x"])
    np.testing.assert_allclose(again["density"], first["density"], rtol=1e-8)


@pytest.mark.parametrize("length, share", [(5e-3, 1), (2, 2 * 1.016191 / np.sqrt(np.pi))])
def test_a_reservoir_has_a_ballistic_resistance(length, share):
    """A long bar gains Kramers's slip length, 1.016191 mean free paths, at each end."""
    largest = CHARGE * 1e17 * 100 * np.sqrt(KT / (2 * np.pi * MASS))
    assert largest == pytest.approx(84500, abs=50)
    assert KT / CHARGE / largest == pytest.approx(3.06e-7, abs=5e-10)
    mobility = 1e5 if share == 1 else 5000
    bar = f"[device]\nlength = {length}\ndoping = 1e17\nmobility = {mobility}\nvoltage = 1e-5\n"
    result = solve(write("bar.ini", bar + "[time]\nend = steady\n"),
                   RESERVOIRS | {"grid.tolerance": 1e-4})
    contacts = 1e-5 / result["current"][-1] - length * 1e-4 / (CHARGE * 1e17 * mobility)
    assert contacts == pytest.approx(share * KT / CHARGE / largest, rel=5e-3)


def test_a_run_in_time_starts_at_the_operating_point():
    path = ROOT / "problems/schottky-forward.ini"
    result = solve(path, plain(path) | {"time.end": 5})
    np.testing.assert_allclose(result["current"], CURRENTS["schottky-forward"], rtol=2e-3)


@pytest.mark.parametrize("steps", [{"time.step": 2}, {"time.rtol": 1e-2}])
def test_long_steps_follow_a_pulse_to_each_steady_current(steps):
    """The stages after each edge have other roots, with a negative density."""
    keys = {"device.voltage": "1.5*(t > 23 && t < 61)", "time.end": 100, "output.snapshots": 5,
            "time.method": "ark436l2sa", "grid.cells": 60, "grid.velocities": 32,
            "grid.tolerance": "off"}
    path = ROOT / "problems/relaxation-diode.ini"
    result = solve(path, plain(path) | keys | steps)
    np.testing.assert_allclose(result["current"] / CURRENTS["relaxation-diode"], [0, 0, 1, 1, 0, 0],
                               atol=2e-3)


@pytest.mark.parametrize("text, name", [
    ("[model]\nepsilon = 0.01\n[poisson]\ngamma = 0.01\ndoping = 0.5\nbias = 1\n",
     "contact-density"),
    ("[model]\nepsilon = 0.01\n[poisson]\ngamma = 0.01\ndoping = 1 - 0.9*x\n"
     "[boundary]\nright = 0.1\n",
     "built-in-potential"),
    ("[device]\nlength = 1\ndoping = 1\nvoltage = 0.01\n", "suspect-unit"),
    ("[device]\nlength = 1\ndoping = file:n.csv\nvoltage = 0.01\n", "table-range")])
def test_a_warning_of_the_input_is_printed_and_stored(text, name):
    problem = write("p.ini", text + "[time]\nend = steady\n")
    write("n.csv", "0,1e16\n1000,1e16\n")
    assert name in arkbolt("check", problem).stderr
    assert name in arkbolt("run", problem, "-o", "out.nc").stderr
    assert name in read("out.nc")["warnings"]


def test_two_barriers_back_to_back_follow_tanh():
    """Two equal diodes in series, one of them in reverse: J = J_s tanh(qV / 2kT). J_s grows by
    under 2% with the field at the barrier."""
    keys = plain(ROOT / "problems/schottky-forward.ini") | {"device.left_barrier": 0.7}
    low, high = (solve(ROOT / "problems/schottky-forward.ini", keys | {"device.voltage": voltage})
                 for voltage in (0.04, 0.3))
    assert not low["warnings"] and not high["warnings"]
    assert low["current"][-1] / high["current"][-1] == pytest.approx(
        np.tanh(0.02 * CHARGE / (BOLTZMANN * 300)), rel=0.02)


@pytest.mark.parametrize("barrier, voltage, grids", [
    (0.75, 0, {}), (0.85, 0.04, {}), (0.9, -1, {}), (1.6, 2, {}),
    (0.9, 0.04, {"grid.velocities": 96, "grid.rule": "piecewise", "grid.v_max": 10})])
def test_a_layer_floats_between_two_barriers_where_their_currents_balance(barrier, voltage, grids):
    """One diode is then forward by (kT/q) ln(2 / (1 + exp(-qV/kT))), and each bares its donors."""
    path = ROOT / "problems/schottky-forward.ini"
    result = solve(path, plain(path) | grids | {
        "device.length": 5, "device.left_barrier": barrier, "device.right_barrier": barrier,
        "device.voltage": voltage})
    thermal = BOLTZMANN * 300 / CHARGE
    forward = thermal * np.log(2 / (1 + np.exp(-abs(voltage) / thermal)))
    drops = barrier - thermal * (np.log(2.8e19 / 1e16) + 1) - forward + np.array([0, abs(voltage)])
    bared = np.sqrt(2 * 11.7 * 8.8541878128e-14 * 1e16 * drops / CHARGE).sum()
    assert 5e12 - result["mass"][-1] == pytest.approx(bared, rel=2e-3)
    assert not result["warnings"]


def test_the_thickness_of_a_floating_layer_does_not_change_its_leak():
    keys = {"device.left_barrier": 0.9, "device.right_barrier": 0.9, "device.voltage": 0.04,
            "device.doping": 1e17, "grid.tolerance": "off"}
    thin, thick = (solve(ROOT / "problems/schottky-forward.ini", keys | {"device.length": length})
                   for length in (5, 500))
    assert thick["current"][-1] == pytest.approx(thin["current"][-1], rel=2e-3, abs=0)


def test_two_cold_barriers_with_phonons_carry_one_current():
    """Each emits J_s, so J = J_s tanh(qV / 2kT). A few per cent of the electrons scatter back."""
    result = solve(ROOT / "problems/schottky-forward.ini", {
        "device.scattering": "phonons", "device.temperature": 77, "device.voltage": 0.01,
        "device.left_barrier": 0.5, "device.right_barrier": 0.5, "grid.cells": 32,
        "grid.directions": 2, "grid.energy_level": 1, "grid.tolerance": "off"})
    thermal = BOLTZMANN * 77 / CHARGE
    speed = 100 * np.sqrt(BOLTZMANN * 77 / (2 * np.pi * 0.32 * 9.1093837e-31))
    emitted = 2.8e19 * (77 / 300)**1.5 * np.exp(-0.5 / thermal) * speed
    right = emitted * np.tanh(0.005 / thermal)
    assert result["flux_left"][-1] == pytest.approx(result["flux_right"][-1], rel=1e-4, abs=0)
    assert result["flux_right"][-1] == pytest.approx(right, rel=0.15, abs=0)


def test_a_device_cut_off_from_both_contacts_says_so():
    keys = {"device.left_barrier": 4, "device.right_barrier": 4, "device.voltage": 1,
            "device.length": 5, "device.scattering": "phonons", "grid.cells": 12,
            "grid.directions": 2, "grid.energy_level": 1, "grid.tolerance": "off"}
    done = arkbolt("run", ROOT / "problems/schottky-reverse.ini", keys=keys, status=1)
    assert "round-off" in done.stderr


def test_a_tiny_current_on_two_rules_obeys_ohms_law():
    write("junction.ini", "[device]\nlength = 20\ndoping = x < 10/3 ? 1e19 : 1.01e16\n"
          "[grid]\nrule = piecewise\nvelocities = 48\ncells = 60\ntolerance = off\n"
          "[time]\nend = steady\n")
    small = solve("junction.ini", {"device.voltage": 1e-5})
    for volts in (1e-8, 1.3e-8, 1.7e-8, 2e-8, 3e-8, 4e-8, 5e-8, 7e-8, 1e-7, 1e-5):
        tiny = solve("junction.ini", {"device.voltage": volts})
        assert tiny["current"][-1] / small["current"][-1] == pytest.approx(volts / 1e-5, rel=3e-3)
        assert tiny["flux_left"][-1] / tiny["flux_right"][-1] == pytest.approx(1, rel=1e-3)
