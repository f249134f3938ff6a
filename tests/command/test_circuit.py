"""A device behind a resistor, or driven by a current."""
import numpy as np
import pytest
from driver import BAR, arkbolt, read, read_csv, solve, write
from test_admittance import DIODE, MODELS, SCHOTTKY, measure

AREA = {"device.area": 2}
DRIVEN = {**AREA, "device.voltage": ""}
BLOCKING = {**AREA, "time.end": "steady", "grid.tolerance": 1e-2}


@pytest.mark.parametrize("model", MODELS)
def test_diode_lies_on_its_load_line_and_a_current_returns_its_voltage(model):
    problem, keys = write("a.ini", DIODE), {**MODELS[model], **AREA}
    bare = solve(problem, keys)
    amperes = bare["terminal_current"][0]
    assert amperes == pytest.approx(2e-8 * bare["current"][0])
    assert bare["voltage"][0] == pytest.approx(0.2)
    for ohms in (1e-3, 300, 1e7):
        loaded = solve(problem, {**keys, "device.resistance": ohms,
                                 "device.voltage": 0.2 + ohms * amperes})
        assert loaded["voltage"][0] == pytest.approx(0.2, rel=1e-5)
        assert loaded["terminal_current"][0] == pytest.approx(amperes, rel=1e-5)
    driven = solve(problem, {**keys, **DRIVEN, "device.current": amperes})
    assert driven["voltage"][0] == pytest.approx(0.2, rel=1e-5)


def test_grids_are_those_of_the_voltage_across_the_device():
    problem = write("a.ini", SCHOTTKY)
    amperes = solve(problem, {**BLOCKING, "device.voltage": 0.3})["terminal_current"][0]
    for keys in ({"device.current": f"{amperes * 1e9} nA"},
                 {"device.resistance": "1000 GΩ", "device.voltage": 0.3 + 1e12 * amperes}):
        run = solve(problem, {**BLOCKING, **keys})
        assert run["voltage"][0] == pytest.approx(0.3, abs=5e-4)
        assert run["warnings"] == "" and run["v"].size <= 64


def test_current_past_saturation_has_no_steady_state():
    done = arkbolt("run", write("a.ini", SCHOTTKY), status=2,
                   keys={**BLOCKING, "device.current": "-1 nA"})
    assert "all that the right contact emits" in done.stderr
    keys = {**DRIVEN, "device.current": "0.1 mA", "device.mobility": "400/(1 + field/1000)"}
    assert "steady state" in arkbolt("run", write("a.ini", BAR), keys=keys, status=1).stderr


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("is_driven", [False, True])
def test_small_sine_in_time_follows_the_impedance(model, is_driven):
    problem, keys = write("a.ini", DIODE), {**MODELS[model], **AREA}
    bare = measure(problem, 1e11, keys=keys)
    impedance, amperes = 1 / (2e-8 * bare["y"][0]), 2e-8 * bare["current"][0]
    circuit = {"device.resistance": 100, "device.voltage": 0.2 + 100 * amperes}
    seen = measure(problem, 1e11, keys={**keys, **circuit})["y"][0]
    assert 1 / (2e-8 * seen) == pytest.approx(impedance + 100, rel=1e-4)
    wave = "sin(2*pi*t/10)"
    drive = ({**DRIVEN, "device.current": f"{amperes} + 2e-5*{wave}"} if is_driven else
             {**circuit, "device.voltage": f"{circuit['device.voltage']} + 0.004*{wave}"})
    run = solve(problem, {**keys, **drive, "time.end": 20, "output.snapshots": 32,
                          "output.distribution": "no", "time.rtol": 1e-6})
    voltage, current = (2j * np.mean((run[name] * np.exp(-2j * np.pi * run["time"] / 10))[-16:])
                        for name in ("voltage", "terminal_current"))
    assert current == pytest.approx(2e-5 if is_driven else 0.004 / (impedance + 100), rel=2e-3)
    assert voltage == pytest.approx(current * impedance, rel=2e-3)


def test_depletion_charges_through_a_resistor_and_restarts():
    problem = write("a.ini", SCHOTTKY)
    grids = {**BLOCKING, "grid.cells": 40, "grid.velocities": 32, "grid.v_max": 5,
             "grid.tolerance": "off"}
    farads = 2e-8 * measure(problem, 1e6, keys=grids)["capacitance"][0]
    keys = {**grids, "device.resistance": 1e-9 / farads, "device.voltage": "t > 0 ? -0.002 : 0",
            "time.end": 1000, "output.snapshots": 4}
    solve(problem, keys)
    run = solve(problem, {**keys, "time.end": 2000}, "--restart", "out.nc", output="more.nc")
    left = np.exp(-run["time"][1:] / 1000)
    assert run["voltage"][1:] == pytest.approx(-0.002 * (1 - left), rel=5e-3)
    assert run["terminal_current"][1:] == pytest.approx(-0.002 * farads / 1e-9 * left, rel=1e-2)


def test_error_in_time_covers_the_voltage():
    problem = write("a.ini", DIODE)
    keys = {**MODELS["velocities"], **DRIVEN, "device.current": "1e-3*sin(t)^2", "time.end": 2,
            "grid.velocities": 24, "grid.v_max": 5, "output.snapshots": 2}
    right = solve(problem, {**keys, "grid.cells": 64})["voltage"]
    run = solve(problem, {**keys, "grid.cells": 12, "grid.tolerance": 0.5})
    assert 0 < abs(run["voltage"] - right).max() / abs(right).max() < 3 * run["error_flux"] < 0.5


def test_sweeps_show_the_voltage_and_the_current():
    problem = write("a.ini", DIODE)
    keys = {**MODELS["velocities"], **AREA, "grid.tolerance": 0.1, "grid.cells": 20}
    arkbolt("sweep", problem, "--vary", "device.voltage=-0.2:0.6:5", "--csv", "a.csv",
            keys={**keys, "device.resistance": "0.2 kOhm"})
    rows = read_csv("a.csv")
    source, volts, amperes = (np.array([float(row[name]) for row in rows]) for name in
                              ("device.voltage (V)", "voltage (V)", "terminal_current (A)"))
    assert volts + 200 * amperes == pytest.approx(source, abs=1e-6)
    arkbolt("sweep", problem, "--vary", f"device.current={amperes[0]},{amperes[4]}",
            keys={**keys, **DRIVEN})
    assert read("a-sweep.nc")["voltage"] == pytest.approx(volts[::4], rel=1e-4)


@pytest.mark.parametrize("keys, cause", [
    ({"device.resistance": 50}, "needs device.area"),
    ({"device.current": 1e-3, "device.voltage": ""}, "needs device.area"),
    ({**AREA, "device.current": 1e-3}, "takes the place of device.voltage"),
    ({**AREA, "device.resistance": -1}, "must not be negative"),
    ({**AREA, "device.resistance": "5 V"}, "ohm"),
    ({**AREA, "device.resistance": 50, "time.end": 1, "time.implicit": "relaxation"},
     "every term implicit")])
def test_refusals(keys, cause):
    assert cause in arkbolt("run", write("a.ini", BAR), keys=keys, status=2).stderr
