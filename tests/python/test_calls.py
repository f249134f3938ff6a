"""The calls give the command's results, messages and warnings."""
import pickle
import warnings
from pathlib import Path

import arkbolt
import driver
import numpy as np
import pytest
import xarray as xr
from driver import UNMEASURED, WELL, write
from shared import BAR, STEP, WAVE, assert_same, by_command


def test_run_of_a_path_or_a_dict():
    expected = by_command("run", write("step.ini", driver.STEP), keys={"device.voltage": 0.3})
    assert_same(arkbolt.run(Path("step.ini"), {"device.voltage": 0.3}), expected)
    assert_same(arkbolt.run(STEP, {"Device": {"Voltage": np.float64(0.3)}}), expected)
    assert sorted(path.name for path in Path().iterdir()) == ["command.nc", "step.ini"]


def test_sweep_of_two_keys():
    expected = by_command("sweep", write("bar.ini", driver.BAR), "--vary", "device.voltage=0:0.5:3",
                          "--vary", "grid.cells=16,20")
    assert_same(arkbolt.sweep(BAR, {"device.voltage": np.linspace(0, 0.5, 3),
                                    "grid.cells": (16, 20)}), expected)


def test_admittance_at_two_voltages():
    expected = by_command("admittance", write("bar.ini", driver.BAR), "--frequency", "1e6,1e9,1e12",
                          "--vary", "device.voltage=0,0.05", keys={"device.mobility": 300})
    assert_same(arkbolt.admittance(BAR, {"device.mobility": 300}, frequency=[1e6, 1e9, 1e12],
                                   vary={"device.voltage": [0, 0.05]}), expected)
    with pytest.raises(ValueError, match="frequenc"):
        arkbolt.admittance(BAR, frequency=-1)


def test_compare_of_a_dict_with_a_table():
    write("start.csv", "0 1.5\n0.5 0.5\n1 1.5\n")
    expected = by_command("compare", write("wave.ini", driver.WAVE), "--methods", "bpr353,ars222",
                          "--step", "0.01,0.005",
                          keys={"initial.density": "file:start.csv", **UNMEASURED})
    found = arkbolt.compare({**WAVE, "time.cfl": 0.5},
                            {"initial.density": ([0, 0.5, 1], [1.5, 0.5, 1.5]), "time.rtol": 1e-4,
                             **UNMEASURED},
                            methods=["bpr353", "ars222"], step=[0.01, 0.005])
    assert_same(found, expected, but=["problem"])
    assert found.error.size == 4
    assert [axes.get_ylabel() for axes in arkbolt.plot(found).axes][0].startswith("error")


@pytest.mark.filterwarnings("ignore:.*unresolved-wall")
@pytest.mark.parametrize("key, table, text, more", [
    ("device.doping", (np.array([0, 0.1, 0.5]), [2e16, 1e16 / 3, 1e16]),
     f"0 2e16\n0.1 {1e16 / 3!r}\n0.5 1e16", {}),
    ("device.voltage", ([0, 0.1], [0, 0.05]), "0 0\n0.1 0.05",
     {"time.end": 0.1, "output.snapshots": 1}),
    ("device.mobility", ("field", [0, 1e3, 1e4], [400, 300, 200]),
     "field,mobility\n0,400\n1e3,300\n1e4,200", {})])
def test_arrays_are_a_table(key, table, text, more):
    expected = by_command("run", write("bar.ini", driver.BAR),
                          keys={key: "file:" + write("table.csv", text), **more})
    found = arkbolt.run(BAR, {key: table, **more})
    assert_same(found, expected, but=["problem"])
    assert_same(arkbolt.run("bar.ini", {key: Path("table.csv"), **more}), expected)
    again = arkbolt.run(write("stored.ini", found.problem))
    assert np.array_equal(again.density, found.density)


def test_constants_switches_and_unset_keys_are_a_files():
    found = arkbolt.run(WAVE, {"initial.density": 2, "output.distribution": False, **UNMEASURED})
    assert "f" not in found and found.density.values == pytest.approx(2)
    assert arkbolt.run(BAR, {"device.voltage": None}).current == pytest.approx(0, abs=1e-6)
    with pytest.raises(ValueError, match="no such constant"):
        arkbolt.run(WAVE, {"constants.hight": 1})


def test_output_is_kept_and_restarts():
    first = arkbolt.run(WELL, UNMEASURED, output="first.nc")
    assert_same(first, xr.load_dataset("first.nc"))
    later = {"time.end": 0.1, **UNMEASURED}
    assert_same(arkbolt.run(WELL, later, restart="first.nc"),
                by_command("run", WELL, "--restart", "first.nc", keys=later))
    with pytest.raises(ValueError, match=r"\.nc"):
        arkbolt.run(write("bar.ini", driver.BAR), output="bar.ini")
    assert Path("bar.ini").read_text() == driver.BAR


@pytest.mark.parametrize("keys, kind, status", [
    ({"grid.cells": -3}, ValueError, 2), ({"grid.cels": 3}, ValueError, 2),
    ({"time.max_steps": 2, "time.rtol": 1e-8}, RuntimeError, 1)])
def test_errors_have_the_commands_message(keys, kind, status):
    with pytest.raises(kind) as raised:
        arkbolt.run(WELL, keys)
    printed = driver.arkbolt("run", WELL, keys=keys, status=status).stderr
    assert printed.splitlines()[-1] == f"arkbolt: error: {raised.value}"
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (str(copy), copy.key) == (str(raised.value), raised.value.key)
    assert status == 1 or copy.key in keys


def test_compare_raises_as_the_command_exits():
    with pytest.raises(ValueError, match="^--rtol 2: must be below 1$"):
        arkbolt.compare(WAVE, rtol=2)
    with pytest.warns(arkbolt.ArkboltWarning, match="failed"), pytest.raises(RuntimeError):
        arkbolt.compare(WAVE, {"time.max_steps": 2}, methods="bpr353", rtol=1e-8)


def test_warnings_point_at_the_caller():
    keys = {"grid.cells": 8, "grid.tolerance": 1e-6}
    with pytest.warns(arkbolt.ArkboltWarning) as caught:
        arkbolt.run(WELL, keys)
    printed = driver.arkbolt("run", WELL, keys=keys).stderr.splitlines()
    assert [f"arkbolt: warning: {each.message}" for each in caught] == printed
    assert {each.filename for each in caught} == {__file__}
    assert "inaccurate" in [each.message.name for each in caught]
    with warnings.catch_warnings(), pytest.raises(arkbolt.ArkboltWarning):
        warnings.simplefilter("error")
        arkbolt.run(WELL, keys)


def test_a_failed_case_raises_and_keeps_the_others():
    with pytest.warns(arkbolt.ArkboltWarning, match="device.mobility = -1 failed"):
        with pytest.raises(RuntimeError, match="1 of 3 cases failed") as raised:
            arkbolt.sweep(BAR, {"device.mobility": [400, -1, 200]})
    assert raised.value.result.case_status.values.tolist() == [1, 2, 1]
    arkbolt.run(BAR, output="old.nc")
    with pytest.raises(RuntimeError) as raised:
        arkbolt.run(WELL, {"time.max_steps": 2, "time.rtol": 1e-8}, output="old.nc")
    assert raised.value.result is None


def test_plot_returns_the_commands_figure():
    result = arkbolt.run(BAR, output="bar.nc")
    figure = arkbolt.plot(result, show=["density", "potential"])
    assert np.array_equal(figure.axes[1].lines[0].get_ydata(), result.potential[0])
    figure.axes[0].set_title("mine")
    figure.savefig("mine.svg")
    assert "mine" in Path("mine.svg").read_text()
    driver.arkbolt("plot", "bar.nc")
    from arkbolt.pictures import render
    assert render(arkbolt.plot("bar.nc"), "png") == Path("bar.png").read_bytes()
