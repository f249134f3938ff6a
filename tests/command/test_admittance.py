"""arkbolt admittance against formulas, and against steady states and runs in time."""
import numpy as np
import pytest
from driver import BAR, ROOT, WELL, arkbolt, read, read_csv, solve, write
from scipy.constants import Boltzmann, e, epsilon_0, m_e

THERMAL = Boltzmann * 300 / e
PERMITTIVITY = 11.7 * epsilon_0 / 100  # F/cm
SCHOTTKY = """\
[device]
length = 1
doping = 1e16
mobility = 1000
states = 2.8e19
right_barrier = 0.8
[grid]
tolerance = 3e-3
"""
DIODE = """\
[device]
length = 0.4
doping = 1e17 - 4.5e16*(tanh((x - 0.1)/0.02) - tanh((x - 0.3)/0.02))
voltage = 0.2
[grid]
cells = 40
spacing = 1
tolerance = off
[time]
end = steady
"""
MODELS = {"velocities": {"device.mobility": 600, "grid.velocities": 32, "grid.v_max": 6},
          "phonons": {"grid.cells": 12, "grid.directions": 4, "grid.energy_level": 1}}


def measure(problem, frequencies, *words, keys=None):
    done = arkbolt("admittance", problem, "--frequency", frequencies, "-o", "y.nc", *words,
                   keys=keys)
    assert "warning" not in done.stderr
    found = read("y.nc")
    found["y"] = found["conductance"] + 2j * np.pi * found["frequency"] * found["capacitance"]
    return found


def test_schottky_capacitance_is_that_of_its_depletion():
    found = measure(write("a.ini", SCHOTTKY), "1Hz:1MHz:3", "--vary", "device.voltage=-2,0")
    assert list(found["frequency"]) == [1, 1e3, 1e6] * 2
    assert list(found["parameter"]) == [-2] * 3 + [0] * 3
    bending = 0.8 - THERMAL * np.log(2.8e19 / 1e16) - found["parameter"] - THERMAL
    depletion = np.sqrt(e * PERMITTIVITY * 1e16 / (2 * bending))
    assert found["capacitance"] == pytest.approx(depletion, rel=5e-3)
    assert (found["error_admittance"] < 3e-3).all() and (found["conductance"] > 0).all()


def test_leak_far_below_the_admittance_is_the_slope_of_its_curve():
    """At 100 Hz it is 4e-5 of |Y|, and the neutral part's loss adds 1e-5 of it."""
    problem = write("a.ini", SCHOTTKY + "[time]\nend = steady\n")
    fine = {"grid.tolerance": "off", "grid.cells": 300, "grid.spacing": "1e-4 + x*(1 - x)",
            "grid.velocities": 96, "grid.v_max": 16}
    low, high = (solve(problem, {**fine, "device.voltage": voltage})["current"][0]
                 for voltage in (-2.02, -1.98))
    found = measure(problem, "100Hz", keys={"device.voltage": -2})
    assert found["conductance"][0] == pytest.approx((high - low) / 0.04, rel=5e-3, abs=0)


def test_depleted_layer_is_a_plate_capacitor_whose_flat_leak_is_told():
    done = arkbolt("admittance", write("a.ini", SCHOTTKY), "--frequency", "1MHz", "-o", "y.nc",
                   keys={"device.voltage": -50, "device.mobility": "auto",
                         "device.scattering": "relaxation"})
    assert "[faint-admittance]" in done.stderr and "[inaccurate]" not in done.stderr
    assert read("y.nc")["capacitance"][0] == pytest.approx(PERMITTIVITY / 1e-4, rel=1e-3, abs=0)


def test_long_bar_follows_drude():
    keys = {"device.length": 100, "device.mass": 0.26, "device.voltage": 0.01, "grid.cells": "auto",
            "grid.spacing": "auto", "grid.tolerance": 5e-3}
    found = measure(write("a.ini", BAR), "1e6:1e13:15", keys=keys)
    turns = 2j * np.pi * found["frequency"]
    drude = (e * 1e16 * 400 / (1 + turns * 400e-4 * 0.26 * m_e / e) + turns * PERMITTIVITY) / 1e-2
    assert np.abs(found["y"] / drude - 1).max() < 1e-2
    assert found["conductance"][:-3] == pytest.approx(drude.real[:-3], rel=1e-2)


@pytest.mark.parametrize("model", MODELS)
def test_conductance_is_the_slope_of_the_curve(model):
    problem, keys = write("a.ini", DIODE), MODELS[model]
    low, high = (solve(problem, {**keys, "device.voltage": voltage})["current"][0]
                 for voltage in (0.199, 0.201))
    slope = (high - low) / 0.002
    assert measure(problem, "1kHz", keys=keys)["conductance"] == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_small_sine_in_time_agrees_at_100_gigahertz(model):
    problem, keys = write("a.ini", DIODE), MODELS[model]
    run = solve(problem, {**keys, "device.voltage": "0.2 + 0.002*sin(2*pi*t/10)", "time.end": 20,
                          "output.snapshots": 32, "output.distribution": "no", "time.rtol": 1e-6})
    phases = np.exp(-2j * np.pi * run["time"][-16:] / 10)
    in_time = 2j * np.mean(run["current"][-16:] * phases) / 0.002
    found = measure(problem, "100GHz", keys=keys)["y"][0]
    assert found.real == pytest.approx(in_time.real, rel=5e-3)
    assert found.imag == pytest.approx(in_time.imag, rel=5e-3)


def test_frequencies_do_not_depend_on_each_other():
    problem, keys = write("a.ini", DIODE), MODELS["velocities"]
    together = measure(problem, "3e12,1,1e11,1e14", keys=keys)
    for i in range(4):
        alone = measure(problem, str(together["frequency"][i]), keys=keys)
        assert alone["y"][0] == pytest.approx(together["y"][i], rel=1e-4)
        assert alone["capacitance"][0] == pytest.approx(together["capacitance"][i], rel=1e-4)


def test_coarse_grids_are_measured_and_blamed():
    problem, keys = write("a.ini", SCHOTTKY), {"device.voltage": -1}
    right = measure(problem, "1e6", keys=keys)["capacitance"][0]
    done = arkbolt("admittance", problem, "--frequency", "1e6", "-o", "y.nc",
                   keys={**keys, "grid.cells": 16, "grid.velocities": 40})
    found = read("y.nc")
    assert "in the admittance" in done.stderr and "[inaccurate]" in done.stderr
    assert abs(found["capacitance"][0] / right - 1) < 3 * found["error_admittance"][0]


def test_export_and_a_failed_state():
    words = ["admittance", write("a.ini", BAR), "--frequency", "1,2", "--vary"]
    arkbolt(*words, "device.length=0.5,1", "--csv", "direct.csv")
    arkbolt("export", "a-admittance.nc")
    rows = read_csv("a-admittance.csv")
    assert rows == read_csv("direct.csv")
    assert [float(row["device.length (um)"]) for row in rows] == [0.5, 0.5, 1, 1]
    assert float(rows[2]["conductance (S cm-2)"]) == pytest.approx(e * 1e16 * 400 / 1e-4, rel=0.05)
    done = arkbolt(*words, "device.length=-1,1", status=1)
    assert "1 of 2 states failed" in done.stderr
    assert list(read("a-admittance.nc")["case_status"]) == [2, 2, 1, 1]


@pytest.mark.parametrize("problem, words, cause", [
    (WELL, ["--frequency", "1"], "needs contacts"),
    (ROOT / "problems/resistor.ini", [], "--frequency LIST is missing"),
    (ROOT / "problems/resistor.ini", ["--frequency", "0"], "must be positive"),
    (ROOT / "problems/resistor.ini", ["--frequency", "1mhz"], "mHz, Hz, kHz, MHz"),
    (ROOT / "problems/resistor.ini", ["--frequency", "1", "--set", "device.voltage=t"],
     "depends on t")])
def test_refusals(problem, words, cause):
    assert cause in arkbolt("admittance", problem, *words, status=2).stderr
