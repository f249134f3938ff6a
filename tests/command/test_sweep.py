"""arkbolt sweep."""
import os

import numpy as np
import pytest
from driver import (BAR, DIODE, STEADY, UNMEASURED, WAVE, arkbolt, printed_table, read, read_csv,
                    solve, started, wait_until, wave_means, write)


def swept(vary, *words, keys=None, **options):
    arkbolt("sweep", write("wave.ini", WAVE), "--vary", vary, *words, keys=keys, **options)
    return read("wave-sweep.nc")


def test_current_voltage_curve_of_the_diode_is_odd():
    done = arkbolt("sweep", DIODE, "--vary", "poisson.bias=-5:5:41", "--csv", "iv.csv", keys=STEADY)
    curve, rows = read("diode-sweep.nc"), read_csv("iv.csv")
    assert list(curve["parameter"]) == list(np.arange(-20, 21) / 4)
    assert curve["status"] == "complete" and {row["status"] for row in rows} == {"complete"}
    current = curve["current"]
    assert (np.diff(current) > 0).all() and abs(current[20]) < 1e-6
    np.testing.assert_allclose(current[21:], -current[19::-1], rtol=1e-6)
    np.testing.assert_array_equal([float(row["current"]) for row in rows], current)
    printed = [float(row["current"]) for row in printed_table(done.stdout)]
    np.testing.assert_allclose(printed, current, rtol=1e-9)

    alone = solve(DIODE, STEADY)
    assert current[-1] == pytest.approx(alone["flux_right"][0], rel=1e-8)
    assert curve["factorizations"].sum() < 10 * alone["factorizations"][0], "cases share factors"


def test_cases_of_a_constant_do_not_depend_on_the_threads():
    one, three = (swept("constants.height=0.1:0.7:7", keys=UNMEASURED,
                        env={**os.environ, "OMP_NUM_THREADS": count}) for count in "13")
    assert list(one["parameter"]) == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    np.testing.assert_array_equal(one["f"], three["f"])
    for height, density in zip(one["parameter"], one["density"]):
        np.testing.assert_allclose(density, wave_means(32, 0.05, height), atol=1e-4)


def test_case_is_the_run_with_that_value():
    cases = swept("Model.Epsilon=1:1e-3:4", "--log", keys=UNMEASURED)
    assert list(cases["parameter"]) == [1, 0.1, 0.01, 0.001]
    alone = solve("wave.ini", UNMEASURED | {"model.epsilon": 0.1})
    np.testing.assert_array_equal(cases["f"][1], alone["f"][-1])


def test_closed_steady_cases_keep_their_own_mass():
    keys = {"time.end": "steady", "initial.density": "height*(1 + x)", "model.epsilon": 0.1}
    np.testing.assert_allclose(swept("constants.height=1:3:3", keys=keys)["mass"], [1.5, 3, 4.5])


def test_two_keys_give_each_pair():
    cases = swept("constants.height=0.3,1/10,0.2", "--vary", "time.end=0.01:0.04:3:log")
    assert (cases["parameter_key"], cases["parameter2_key"]) == ("constants.height", "time.end")
    assert list(cases["parameter"]) == [0.3, 0.1, 0.2] * 3
    assert list(cases["parameter2"]) == [0.01] * 3 + [0.02] * 3 + [0.04] * 3
    for height, end, density in zip(cases["parameter"], cases["parameter2"], cases["density"]):
        np.testing.assert_allclose(density, wave_means(32, end, height), atol=1e-4)


def test_family_of_a_device_is_in_each_case_s_units():
    arkbolt("sweep", write("bar.ini", BAR), "--vary", "device.length=400nm,0.8", "--vary",
            "device.voltage=0:20 mV:3", "--csv", "iv.csv")
    family, rows = read("bar-sweep.nc"), read_csv("iv.csv")
    np.testing.assert_allclose(family["face"][:, -1], [0.4, 0.8] * 3)
    np.testing.assert_allclose(family["density"][:2], 1e16, rtol=1e-9)
    for row, current in list(zip(rows, family["current"]))[2:]:
        keys = {"device.length": row["device.length (um)"],
                "device.voltage": row["device.voltage (V)"]}
        assert float(row["current (A cm-2)"]) == current
        assert current == pytest.approx(solve("bar.ini", keys)["current"][0], rel=1e-7)


@pytest.mark.parametrize("values, volts", [
    ("100:300mV:3", [0.1, 0.2, 0.3]), ("100mV:0.3 V:3", [0.1, 0.2, 0.3]), ("0,20mV", [0, 0.02]),
    ("100,200,300mV", None), ("100,200mV,300mV", None),
    ("100mV:300:3", None)])
def test_a_unit_holds_for_both_ends_or_is_asked_for(values, volts):
    done = arkbolt("sweep", write("bar.ini", BAR), "--vary", f"device.voltage={values}",
                   status=0 if volts else 2)
    if volts:
        np.testing.assert_allclose(read("bar-sweep.nc")["parameter"], volts)
    else:
        assert "give it one" in done.stderr


def test_current_is_a_column_wherever_there_is_one():
    arkbolt("sweep", DIODE, "--vary", "model.epsilon=1e-3,2e-3", "--csv", "cases.csv", keys=STEADY)
    for row in read_csv("cases.csv"):
        assert float(row["current"]) == pytest.approx(float(row["flux_right"]), rel=1e-6)
    swept("model.epsilon=1", "--csv", "cases.csv")
    assert "current" not in read_csv("cases.csv")[0]


def test_killed_sweep_resumes():
    keys = {"time.step": 1e-4, "time.max_steps": 2e9, "output.snapshots": 1}
    with started("sweep", write("wave.ini", WAVE), "--vary", "time.end=0.01,1e4",
                 keys=keys) as process:
        wait_until(process, lambda: os.path.exists("wave-sweep.nc") and
                   read("wave-sweep.nc")["case_status"][0] == 1)
    left = read("wave-sweep.nc")
    cases = swept("time.end=0.02,0.01", "--restart", "wave-sweep.nc", "--csv", "all.csv", keys=keys)
    assert left["status"] == "running" and cases["status"] == "complete"
    assert cases["wall_seconds"][1] == left["wall_seconds"][0], "it was not solved again"
    for end, density in zip([0.02, 0.01], cases["density"]):
        np.testing.assert_allclose(density, wave_means(32, end), atol=1e-4)
    assert [float(row["steps"]) for row in read_csv("all.csv")] == list(cases["steps"])


@pytest.mark.parametrize("vary, keys, cause", [
    ("constants.height=0.1,0.2", {"model.epsilon": 1}, "model.epsilon"),
    ("constants.height=0.1,0.2", {"time.end": 1}, "time.end"),
    ("constants.height=0.1,0.3", {}, "0.2"),
    ("model.epsilon=0.1,0.2", {}, "other keys"),
])
def test_another_sweep_does_not_resume(vary, keys, cause):
    before = swept("constants.height=0.1,0.2")
    done = arkbolt("sweep", "wave.ini", "--vary", vary, "--restart", "wave-sweep.nc", keys=keys,
                   status=2)
    assert cause in done.stderr
    np.testing.assert_array_equal(read("wave-sweep.nc")["wall_seconds"], before["wall_seconds"])


def test_mesh_may_vary():
    cases = swept("grid.cells=16:64:3", "--log")
    for cells, density in zip([16, 32, 64], cases["density"]):
        np.testing.assert_allclose(density[:cells], wave_means(cells, 0.05), atol=1e-3)


@pytest.mark.parametrize("vary, keys, failed", [
    ("model.epsilon=-1:1:3", {}, [True, True, False]),
    ("time.cfl=6:0.5:2", {"model.epsilon": 1, "time.implicit": "none", "time.end": 9},
     [True, False]),
    ("constants.height=-1:1:3", {"time.end": "steady", "model.source": "height"},
     [True, False, True]),
])
def test_failed_case_is_marked_and_the_rest_go_on(vary, keys, failed):
    cases = swept(vary, "--csv", "cases.csv", keys=keys, status=1)
    assert list(np.isnan(cases["mass"])) == failed and cases["status"] == "failed"
    assert cases["mass"][failed.index(False)] == pytest.approx(1)
    for row, bad in zip(read_csv("cases.csv"), failed):
        assert (row["status"] == "failed") == bool(row["message"]) == bad


@pytest.mark.parametrize("vary, keys, sound", [
    ("model.epsilon=-99:1:101", {}, [100]),
    ("constants.height=0:100:101", {"initial.density": "1 + sqrt(1.5 - abs(height - 70))"},
     [69, 70, 71]),
])
def test_few_sound_cases_among_many_are_found(vary, keys, sound):
    assert list(np.flatnonzero(swept(vary, keys=keys, status=1)["case_status"] == 1)) == sound


@pytest.mark.parametrize("words, cause", [
    (["--vary", "model.epsilon=1:2:10000", "--set", "initial.density=log(1 - x)"], "finite"),
    ([], "--vary"),
    (["--vary", "model.epsilon=1:2"], "KEY=FROM:TO:COUNT"),
    (["--vary", "model.epsilom=1:2:3"], "model.epsilon"),
    (["--vary", "time.method=1:2:3"], "time.method"),
    (["--vary", "constants.depth=1:2:3"], "depth"),
    (["--vary", "model.epsilon=0,1:1:3"], "0,1"),
    (["--vary", "model.epsilon=1:2:2.5"], "whole number"),
    (["--vary", "model.epsilon=1:2:1e9"], "whole number"),
    (["--vary", "model.epsilon=1:2:1"], "one case"),
    (["--vary", "model.epsilon=-2:-1:3"], "model.epsilon"),
    (["--vary", "model.epsilon=0:1:3", "--log"], "--log"),
    (["--vary", "grid.cells=20:21:3"], "20.5"),
    (["--vary", "model.epsilon=1,,2"], "empty"),
    (["--vary", "model.epsilon=1,2", "--log"], "list"),
    (["--vary", "model.epsilon=1:2:3:lin"], ":log"),
    (["--vary", "grid.cells=20,20.5"], "20.5"),
    (["--vary", "model.epsilon=1", "--vary", "Model.epsilon=2"], "twice"),
    (["--vary", "model.epsilon=1:2:101", "--vary", "time.end=1:2:100"], "10100 cases"),
    (["--vary", "model.epsilon=1", "--vary", "time.end=1", "--vary", "grid.cells=9"], "two keys"),
    (["--vary", "model.epsilon=1", "--restart", "wave.ini"], "not a result"),
    (["--vary", "model.epsilon=1:2:3", "--csv", "wave.ini"], "overwritten"),
])
def test_bad_sweep(words, cause):
    assert cause in arkbolt("sweep", write("wave.ini", WAVE), *words, status=2).stderr
    assert os.listdir() == ["wave.ini"]


def test_velocity_field_curve_lists_the_velocity():
    problem = write("bulk.ini", "[device]\ndoping = 1e15\nmobility = 1000\n[time]\nend = steady\n")
    arkbolt("sweep", problem, "--vary", "device.field=100,1000", "--csv", "curve.csv")
    velocities = [float(row["velocity (cm s-1)"]) for row in read_csv("curve.csv")]
    assert velocities == pytest.approx([1e5, 1e6], rel=1e-3)


def test_reverse_curve_through_punch_through_does_not_stall():
    """The mesh of a layer that is depleted whole holds no state with the edge inside it."""
    problem = write("epi.ini", "[device]\nlength = 5\ndoping = x < 1 ? 1e19 : 1e16\n"
                    "right_barrier = 0.9\nscattering = relaxation\n[time]\nend = steady\n")
    arkbolt("sweep", problem, "--vary", "device.voltage=-200,-190,-180,-100")
    curve = read("epi-sweep.nc")
    assert curve["steps"].max() < 100
    # Between thermionic emission, and the same in series with the saturated drift.
    speed = 5.276e6
    emitted = 1.602e-19 * 2.8e19 * np.exp(-0.9 / 0.025852) * speed
    assert (emitted / (1 + speed / 1.1e7) < -curve["current"]).all()
    assert (-curve["current"] < emitted).all()
