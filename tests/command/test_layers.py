"""Layers of a source that move or react, and those that no mesh can follow."""
import numpy as np
import pytest
from driver import ROOT, arkbolt, solve, write

CLOSED = ROOT / "tests/faults/devices/switch.ini"
COARSE = {"grid.cells": 10, "grid.tolerance": "off", "time.max_step": 0.1}
BAR = "[device]\nlength = 1\ndoping = 1e16\nvoltage = 0.01\n[time]\nend = steady\n"
LAYER = "exp(-((x - 0.3717)/1e-5)^2)"
WIDTH = np.sqrt(np.pi) * 1e-9  # in cm


@pytest.mark.parametrize("source", [
    "5e5*(abs(x - 0.22 - 0.05*t) < 1e-6)", "1e6/sqrt(pi)*exp(-((x - 0.22 - 0.05*t)/1e-6)^2)",
    "1e11*(abs(x - 1e6*(t - 0.4)) < 5e-6)"])
def test_a_moving_layer_adds_its_mass(source):
    assert solve(CLOSED, COARSE | {"model.source": source})["mass"][-1] == pytest.approx(2, 1e-4)


def test_a_moving_layer_adds_its_electrons_with_phonons():
    """What is generated in so short a time has not left."""
    result = solve(write("bar.ini", BAR), COARSE | {
        "device.voltage": 0, "device.start": "equilibrium", "time.end": 1e-3, "output.snapshots": 1,
        "device.generation": "1e33*exp(-((x - 0.52 - 10*t)/1e-6)^2)"})
    assert result["mass"][-1] - result["mass"][0] == pytest.approx(1e17 * WIDTH, rel=1e-3)


@pytest.mark.parametrize("generation, added, bound", [
    (f"1e29*{LAYER} - (density - 1e16)/1", 1e29, 1e-4), (f"-1e12*density*{LAYER}", -1e28, 1e-3)])
def test_a_layer_that_reacts_needs_no_cells_of_its_own(generation, added, bound):
    result = solve(write("bar.ini", BAR), {"device.generation": generation})
    assert result["flux_right"][-1] - result["flux_left"][-1] == pytest.approx(added * WIDTH, bound)
    assert not result["warnings"] and len(result["face"]) < 100


MESFET = ROOT / "problems/mesfet.ini"


@pytest.mark.parametrize("path, key, is_refused", [
    (CLOSED, "field.potential=-5*(abs(x - 0.2 - 0.3*t) < 1e-6)", True),
    (CLOSED, "field.potential=-5*exp(-((x - 0.2 - 0.3*t)/1e-5)^2)", True),
    (CLOSED, "field.potential=-0.1*exp(-((x - 0.2 - 0.3*t)/0.01)^2)", False),
    (CLOSED, "field.potential=-0.1*tanh((x - 0.2 - 0.3*t)/1e-5)", False),
    (CLOSED, "field.potential=-0.1*(abs(x - 0.2) < 1e-4 && t < 0.9)", False),
    (MESFET, "device.doping=abs(x - 2*y - 0.1) < 1e-5 ? 1e19 : 1e17", True),
    (MESFET, "device.doping=(x - 0.3)^2 + y^2 < 0.01 ? 3e17 : 1e17", False)])
def test_a_thin_layer_that_only_a_moving_mesh_could_follow_is_refused(path, key, is_refused):
    done = arkbolt("check", path, "--set", key, "--set", "grid.tolerance=off",
                   status=2 if is_refused else 0)
    assert ("moves or lies aslant" in done.stderr) == is_refused
