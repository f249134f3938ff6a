"""What a result holds: units, moments and currents, and restarts on chosen grids."""
import ctypes
import ctypes.util
import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr
from driver import BAR, DIODE, HERE, RESERVOIRS, STEADY, STEP, WAVE, arkbolt, read, solve, write

CHARGE, BOLTZMANN, ELECTRON = 1.602176634e-19, 1.380649e-23, 9.1093837015e-31
SWITCH = {"device.voltage": "0.2*min(t/0.1, 1)", "time.end": 0.3, "output.snapshots": 3}


def in_unit(text, target):
    """What UDUNITS makes of one `text` in the unit `target`."""
    library = ctypes.CDLL(ctypes.util.find_library("udunits2"))
    for name in ["ut_read_xml", "ut_parse", "ut_get_converter"]:
        getattr(library, name).restype = ctypes.c_void_p
    library.cv_convert_double.restype = ctypes.c_double
    library.ut_set_error_message_handler(library.ut_ignore)
    system = ctypes.c_void_p(library.ut_read_xml(None))
    units = [ctypes.c_void_p(library.ut_parse(system, unit.encode(), 0)) for unit in (text, target)]
    converter = library.ut_get_converter(*units)
    assert converter, (text, target)
    return library.cv_convert_double(ctypes.c_void_p(converter), ctypes.c_double(1))


def test_device_has_units_that_udunits_and_xarray_read():
    solve(write("bar.ini", BAR), SWITCH)
    expected = {"x": "micron", "x_bounds": "micron", "face": "micron", "time": "picosecond",
                "density": "cm^-3", "doping": "cm^-3", "potential": "volt", "field": "V/cm",
                "v": "cm/s", "v_weight": "cm/s", "velocity": "cm/s", "temperature": "kelvin",
                "f": "cm^-3/(cm/s)", "current": "A/cm^2", "mass": "cm^-2", "wall_seconds": "s",
                "energy": "eV", "voltage": "volt",
                **dict.fromkeys(["flux", "face_flux", "flux_left", "flux_right"], "cm^-2/s")}
    with xr.open_dataset("out.nc") as run:
        assert list(run.time.values) == [0, 0.1, 0.2, 0.3]
        assert run.face_flux.dims == ("time", "face") and run.doping.dims == ("x",)
        assert run.current.dims == ("time",) and run.error_flux.dims == ()
        for name, variable in run.variables.items():
            assert in_unit(variable.attrs["units"], expected.get(name, "1")) == pytest.approx(1)


def test_bar_at_rest_holds_the_lattice_s_maxwellian():
    bar = solve(write("bar.ini", BAR), {"device.voltage": 0, "device.temperature": 250})
    spread = BOLTZMANN * 250 / (0.26 * ELECTRON) * 1e4
    maxwellian = 1e16 * np.exp(-bar["v"]**2 / (2 * spread)) / np.sqrt(2 * np.pi * spread)
    np.testing.assert_allclose(bar["f"][0, 5], maxwellian, rtol=1e-3)
    np.testing.assert_allclose(bar["density"], 1e16, rtol=1e-9)
    np.testing.assert_allclose(bar["doping"], 1e16, rtol=1e-12)
    np.testing.assert_allclose(bar["temperature"], 250, rtol=1e-3)
    assert bar["mass"][0] == pytest.approx(1e16 * 0.5e-4) and bar["face"][-1] == pytest.approx(0.5)


def test_device_s_variables_agree_in_their_units():
    bar = solve(write("bar.ini", BAR))
    density, f, v, weight = bar["density"][0], bar["f"][0], bar["v"], bar["v_weight"]
    np.testing.assert_allclose(f @ weight, density, rtol=1e-9)
    np.testing.assert_allclose(f @ (weight * v), bar["flux"][0], rtol=1e-8)
    np.testing.assert_allclose(bar["velocity"][0] * density, bar["flux"][0], rtol=1e-8)
    np.testing.assert_allclose(CHARGE * bar["face_flux"][0], bar["current"][0], rtol=1e-6)
    assert bar["current"][0] > 0
    assert -bar["field"][0] @ np.diff(bar["face"]) * 1e-4 == pytest.approx(0.05)


def test_without_poisson_there_is_no_current():
    wave = solve(write("wave.ini", WAVE))
    assert "current" not in wave and "doping" not in wave
    np.testing.assert_array_equal(wave["face_flux"][:, -1], wave["flux_right"])


def test_graded_mesh_stores_its_faces():
    bar = solve(write("bar.ini", BAR), {"grid.spacing": "0.5 + x"})
    np.testing.assert_allclose(bar["face"], 0.5 * (2**np.linspace(0, 1, 17) - 1), atol=1e-6)
    np.testing.assert_array_equal(bar["x_bounds"], np.c_[bar["face"][:-1], bar["face"][1:]])
    np.testing.assert_allclose(bar["x"], bar["x_bounds"].mean(axis=1), rtol=1e-14)


@pytest.mark.parametrize("stored", ["yes", "no"])
def test_device_restarts_exactly_on_a_graded_mesh(stored):
    keys = {**SWITCH, "time.step": 0.01, "grid.spacing": "0.5 + x", "output.distribution": stored}
    whole = solve(write("bar.ini", BAR), keys, output="whole.nc")
    solve("bar.ini", {**keys, "time.end": 0.1, "output.snapshots": 1}, output="half.nc")
    ended = solve("bar.ini", keys, "--restart", "half.nc")
    assert list(ended["time"]) == list(whole["time"]) and "restart" not in ended["warnings"]
    for name in ["density", "temperature", "current"]:
        np.testing.assert_allclose(ended[name][1:], whole[name][1:], rtol=1e-9)


def test_restart_carries_the_state_into_other_scales():
    """A hundredth of a femtosecond changes next to nothing, whatever the doping and mobility."""
    old = solve(write("bar.ini", BAR), SWITCH, output="old.nc")
    keys = {**SWITCH, "time.end": 0.30001, "device.doping": "x < 0.25 ? 1e16 : 1.1e16",
            "device.mobility": 300}
    new = solve("bar.ini", keys, "--restart", "old.nc")
    assert list(new["time"][-2:]) == [0.3, 0.30001]
    assert "device.doping" in new["warnings"] and "device.mobility" in new["warnings"]
    for name in ["density", "flux"]:
        np.testing.assert_allclose(new[name][-1, 3:-3], old[name][-1, 3:-3], rtol=2e-3)


def test_restart_takes_what_is_left_open():
    old = solve(write("step.ini", STEP), output="old.nc")
    new = solve("step.ini", {"device.voltage": 0.4}, "--restart", "old.nc")
    for name in ["face", "v"]:
        np.testing.assert_array_equal(new[name], old[name])
    assert new["current"][0] > old["current"][0]
    named = arkbolt("run", "step.ini", "--restart", "old.nc", keys={"grid.cells": 17}, status=2)
    assert "another grid" in named.stderr


def test_first_fixture_restarts_with_open_grids():
    open_grids = WAVE.replace("cells = 32\nvelocities = 8\n", "")
    ended = solve(write("wave.ini", open_grids), {}, "--restart", HERE / "format-1.nc")
    assert ended["f"].shape[1:] == (16, 4) and "restart" not in ended["warnings"]
    assert np.isnan(ended["temperature"][:2]).all()
    np.testing.assert_allclose(ended["temperature"][2:], 1, atol=1e-6)


def test_device_fixture_restarts():
    """The fixture is BAR under SWITCH, to 0.1 ps."""
    old = read(shutil.copy(HERE / "format-1-device.nc", "old.nc"))
    ended = solve(write("bar.ini", BAR), SWITCH, "--restart", "old.nc")
    np.testing.assert_array_equal(ended["f"][:2], old["f"])
    assert "restart" not in ended["warnings"]
    whole = solve("bar.ini", SWITCH | RESERVOIRS, output="whole.nc")
    assert ended["current"][-1] == pytest.approx(whole["current"][-1], rel=1e-3)


@pytest.mark.parametrize("vary", ["poisson.bias=0,1", "grid.cells=40,50", "grid.x_max=1,1.1"])
def test_sweep_follows_cf(vary):
    arkbolt("sweep", DIODE, "--vary", vary, "-o", "out.nc", keys=STEADY)
    with netCDF4.Dataset("out.nc") as file:
        for name, variable in file.variables.items():
            attributes = {key: variable.getncattr(key) for key in variable.ncattrs()}
            if name in file.dimensions or name == "x_bounds":
                assert "_FillValue" not in attributes
            if name in file.dimensions:
                assert variable.dimensions == (name,) and (np.diff(variable[:]) > 0).all()
            for other in attributes.get("coordinates", "").split():
                assert set(file[other].dimensions) <= set(variable.dimensions)
            if "cell_methods" in attributes:
                assert attributes["cell_methods"].split(":")[0] in variable.dimensions
    with xr.open_dataset("out.nc") as sweep:
        assert {"parameter", "x"} <= set(sweep.density.coords)
        assert np.nanmax(sweep.x_bounds) == pytest.approx(1.1 if "x_max" in vary else 1)
