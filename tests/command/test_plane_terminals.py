"""Admittances and circuits in two dimensions."""
import numpy as np
import pytest
from driver import arkbolt, read, solve, write
from scipy.constants import e, epsilon_0
from test_plane import BAR, COARSE, MESFET, thermionic
from test_ranks import needs_mpi, on_ranks

NAMES = ["source", "gate", "drain"]
WIDE = {"device.width": 10}


def matrix(found, part, names=NAMES):
    """[case][into][voltage on]"""
    return np.array([[found[f"{part}_{a}_{b}"] for b in names] for a in names]).transpose(2, 0, 1)


def measure(problem, frequencies, keys):
    arkbolt("admittance", problem, "--frequency", frequencies, "-o", "y.nc", keys=keys)
    return read("y.nc")


def currents(keys):
    run = solve(MESFET, {**COARSE, **keys})
    return np.array([run[f"current_{name}"][-1] for name in NAMES])


def test_matrix_sums_to_zero_and_is_the_slope_of_the_currents():
    found = measure(MESFET, "1e6,1e11", COARSE)
    for values in matrix(found, "conductance"), matrix(found, "capacitance"):
        for axis in 1, 2:
            assert abs(values.sum(axis)).max() < 1e-6 * abs(values).max()
    conductance = matrix(found, "conductance")[0]
    for column, (name, volts) in enumerate(zip(NAMES, (0, -0.1173))):
        high, low = (currents({f"contact.{name}.voltage": volts + step}) for step in (0.01, -0.01))
        assert conductance[:, column] == pytest.approx((high - low) / 0.02, rel=5e-3, abs=1e-3)
    transit = conductance[2, 1] / (2 * np.pi * found["capacitance_gate_gate"][0])
    assert found["cutoff_frequency"][0] == pytest.approx(transit)


def test_matrix_is_symmetric_at_no_bias():
    keys = {**COARSE, "contact.gate.voltage": 0, "contact.drain.voltage": 0,
            "contact.drain.from": 0.45}
    found = measure(MESFET, "1e6,1e11", keys)
    for values in matrix(found, "conductance"), matrix(found, "capacitance"):
        assert abs(values - values.transpose(0, 2, 1)).max() < 1e-3 * abs(values).max()


def test_bar_follows_drude_through_its_resistor():
    keys = {**WIDE, "device.length": 20, "device.mass": 0.26, "contact.b.resistance": 2e4}
    found = measure(write("a.ini", BAR), "1e6,1e12", keys)
    turns = 2j * np.pi * found["frequency"]
    bar = (e * 1e22 * 0.04 / (1 + turns * 5.913e-14) + turns * 11.7 * epsilon_0) * 0.1 / 20
    seen = found["conductance_b_b"] + turns * found["capacitance_b_b"]
    assert seen == pytest.approx(1 / (1 / bar + 2e4 * 10e-6), rel=1e-2)
    assert found["conductance_a_b"] == pytest.approx(-found["conductance_b_b"])


def test_source_resistor_and_drain_current_return_the_voltages():
    amperes = 10e-6 * currents({"contact.source.voltage": 0.05})[2]
    run = solve(MESFET, {**COARSE, **WIDE, "contact.source.resistance": 0.05 / amperes,
                         "contact.drain.voltage": "", "contact.drain.current": amperes})
    assert run["voltage_source"][0] == pytest.approx(0.05, rel=1e-3)
    assert run["voltage_drain"][0] == pytest.approx(1, rel=1e-2)


def test_gate_resistor_drops_what_richardsons_leak_makes():
    run = solve(MESFET, {**COARSE, **WIDE, "contact.gate.resistance": 1e12, "device.mass": 0.26,
                         "device.states": 2.8e19, "grid.directions": 16})
    drop = run["voltage_gate"][0] + 0.1173
    assert 0.93 < drop / (1e12 * 10e-6 * thermionic(0.8, 0.2e-6)) < 1.01


def test_gate_carries_the_faint_current_that_drives_it():
    keys = {**WIDE, "contact.gate.voltage": "", "contact.gate.current": 1e-10}
    assert currents(keys)[1] == pytest.approx(1e-5, rel=1e-3)


def test_twice_the_current_that_a_gate_emits_is_refused():
    keys = {**WIDE, "device.mass": 0.26, "device.states": 2.8e19, "contact.gate.voltage": "",
            "contact.gate.current": -2 * 10e-6 * thermionic(0.8, 0.2e-6)}
    assert "2 times all that the gate" in arkbolt("run", MESFET, keys=keys, status=2).stderr


def test_current_charges_a_bar_in_time_and_restarts():
    keys = {**WIDE, "device.doping": 1e14, "device.length": 5, "contact.b.voltage": "",
            "contact.b.current": "t > 0 ? 1e-8 : 0", "time.end": 100, "output.snapshots": 2}
    solve(write("a.ini", BAR), keys)
    run = solve("a.ini", {**keys, "time.end": 200}, "--restart", "out.nc", output="more.nc")
    sigma = e * 1e20 * 0.04
    rising = 1 - np.exp(-run["time"] * 1e-12 * sigma / (11.7 * epsilon_0))
    ohms = 5e-6 / (sigma * 1e-12)
    assert run["voltage_b"] == pytest.approx(1e-8 * ohms * rising, rel=2e-2, abs=1e-9)
    assert -run["current_a"][1:] == pytest.approx(1e-3, rel=1e-6)


@needs_mpi
def test_two_ranks_give_the_admittance_of_one():
    keys = {"grid.cells_y": 4}
    done = on_ranks(2, "admittance", write("a.ini", BAR), "--frequency", "1e11", "-o", "two.nc",
                    keys=keys)
    assert done.returncode == 0 and done.stdout.count("output:") == 1, done.stderr
    one, two = measure("a.ini", "1e11", keys), read("two.nc")
    for part in "conductance", "capacitance":
        assert matrix(two, part, "ab") == pytest.approx(matrix(one, part, "ab"), rel=1e-4, abs=0)


@pytest.mark.parametrize("keys, cause", [
    ({"contact.b.resistance": 5}, "needs device.width"),
    ({**WIDE, "contact.b.current": 1e-6}, "takes the place"),
    ({**WIDE, "contact.a.resistance": 5, "contact.b.resistance": 5}, "no resistance")])
def test_refusals(keys, cause):
    assert cause in arkbolt("run", write("a.ini", BAR), keys=keys, status=2).stderr
