"""The choice of the model, and what its results hold. validation/ has their accuracy."""
import numpy as np
import pytest
from driver import HERE, ROOT, SANITIZED, UNMEASURED, arkbolt, read, read_csv, solve, write

KT = 0.025852  # eV
CHARGE = 1.602176634e-19

JUNCTION = """\
[device]
length = 0.4
doping = x < 0.1 ? 1e17 : 1e16
voltage = 0.3
[grid]
tolerance = off
[time]
end = steady
"""
UNIFORM = """\
[device]
field = 10 kV/cm
[time]
end = steady
"""
RAMP = {"device.voltage": "0.3 + 0.2*t", "time.step": 0.05, "output.snapshots": 2}


@pytest.mark.parametrize("keys, model, reason", [
    ({}, "phonons", "the default"),
    ({"device.mobility": "auto", "grid.velocities": "auto"}, "phonons", "the default"),
    ({"device.mobility": 900}, "relaxation", "a mobility or a mass"),
    ({"device.mass": 0.3}, "relaxation", "a mobility or a mass"),
    ({"grid.velocities": 32}, "relaxation", "velocities"),
    ({"grid.rule": "piecewise"}, "relaxation", "velocities"),
    ({"grid.v_max": 6}, "relaxation", "velocities"),
    ({"device.material": "gaas"}, "phonons", "the default")])
def test_check_and_the_result_say_which_model_runs_and_why(keys, model, reason):
    lines = arkbolt("check", write("a.ini", JUNCTION), keys=keys).stdout.splitlines()
    place = next(i for i, line in enumerate(lines) if line.startswith("device.scattering"))
    assert lines[place].split()[2] == model and reason in lines[place + 1]
    result = solve("a.ini", keys)
    assert result["scattering"] == model and reason in result["scattering_reason"]
    assert f"scattering = {model}" in result["problem"]
    assert ("energy_distribution" in result) == (model == "phonons")


@pytest.mark.parametrize("text, keys, culprit", [
    (JUNCTION, {"device.scattering": "phonons", "device.mobility": 900}, "device.mobility"),
    (JUNCTION, {"device.scattering": "phonons", "grid.v_max": 6}, "grid.v_max"),
    (JUNCTION, {"device.scattering": "phonons", "grid.momentum": "velocity"}, "grid.momentum"),
    (JUNCTION, {"device.mass": 0.3, "device.impurities": "no"}, "device.impurities"),
    (JUNCTION, {"grid.velocities": 32, "grid.directions": 8}, "grid.velocities"),
    (JUNCTION, {"device.field": 100}, "device.length"),
    (UNIFORM, {"device.voltage": 1}, "device.voltage"),
    (UNIFORM, {"device.doping": "1e16*x"}, "device.doping"),
    (UNIFORM, {"device.field": "100*t"}, "device.field"),
    (UNIFORM, {"grid.directions": 5}, "grid.directions")])
def test_a_key_of_another_model_is_refused_by_name(text, keys, culprit):
    assert f": {culprit} = " in arkbolt("run", write("a.ini", text), keys=keys, status=2).stderr


@pytest.mark.parametrize("keys, energy", [
    ({"device.scattering": "relaxation"}, 1.5 * KT),
    ({"device.scattering": "relaxation", "grid.momentum": "ordinates"}, 1.5 * KT),
    ({}, 1.5 * KT * (1 + 2.5 * 0.5 * KT))])  # to first order in the nonparabolicity
def test_the_energy_at_rest_is_the_lattice_s(keys, energy):
    result = solve(write("a.ini", JUNCTION), {"device.voltage": 0, **keys})
    assert result["energy"] == pytest.approx(energy, rel=3e-3)


def test_both_discretisations_give_one_energy_and_one_distribution():
    keys = {"device.mobility": 1000, "grid.cells": 60, "grid.spacing": 1, "device.doping": 1e16,
            "device.contacts": "reservoir"}
    line = solve(write("a.ini", JUNCTION), keys)
    sphere = solve("a.ini", {**keys, "grid.energy_level": 2, "grid.directions": 12})
    assert line["energy"].max() > 1.1 * line["energy"].min()
    assert sphere["energy"] == pytest.approx(line["energy"], rel=5e-3)
    f = line["f"][-1, 30]
    assert np.interp(line["v"], sphere["v"], sphere["f"][-1, 30]) == pytest.approx(
        f, abs=0.02 * f.max())


def test_the_distributions_hold_the_moments():
    result = solve(write("a.ini", JUNCTION))
    density = result["density"][-1]
    by_energy = result["energy_distribution"][-1] * result["kinetic_energy_weight"]
    by_velocity = result["f"][-1] * result["v_weight"]
    assert by_energy.sum(1) == pytest.approx(density, rel=1e-10)
    assert by_velocity.sum(1) == pytest.approx(density, rel=1e-10)
    assert by_energy @ result["kinetic_energy"] / density == pytest.approx(result["energy"][-1])
    assert by_velocity @ result["v"] / density == pytest.approx(result["velocity"][-1], rel=2e-2)


def test_a_uniform_material_under_relaxation_is_drude_s():
    result = solve(write("a.ini", UNIFORM), {"device.mobility": 1000, "device.doping": 1e16})
    drift = 0.26 * 9.1093837e-31 * 1e5**2 / CHARGE  # mass velocity^2, in eV
    assert result["velocity"].shape == (1, 1)
    assert result["velocity"].item() == pytest.approx(1e7, rel=1e-3)
    assert result["energy"].item() == pytest.approx(1.5 * KT + drift, rel=2e-3)
    assert result["current"].item() == pytest.approx(CHARGE * 1e16 * 1e7, rel=1e-3)


def test_a_sweep_of_the_field_gives_a_velocity_field_curve():
    arkbolt("sweep", write("a.ini", UNIFORM), "--vary", "device.field=-1e4,0,1e4,1e5", "-o", "s.nc")
    result = read("s.nc")
    reverse, rest, forward, _ = result["velocity"][:, 0]
    assert reverse == pytest.approx(-forward) and abs(rest) < 1e-9 * forward
    assert forward == pytest.approx(6.89e6, rel=1e-2)  # Monte Carlo's
    held = result["energy_distribution"][:, 0] * result["kinetic_energy_weight"]
    assert np.nansum(held, axis=1) == pytest.approx(result["density"][:, 0])
    arkbolt("export", "s.nc", "-o", "s.csv")
    exported = [float(row["energy (eV)"]) for row in read_csv("s.csv")]
    assert exported == pytest.approx(result["energy"][:, 0])
    arkbolt("plot", "s.nc", "-o", "s.svg")
    assert "velocity-field curve" in open("s.svg", encoding="utf-8").read()


def test_a_restart_continues_the_run():
    grids = {"grid.cells": 12, "grid.spacing": "0.2 + x", "grid.energy_max": 40}
    whole = solve(write("a.ini", JUNCTION), {**RAMP, **grids, "time.end": 0.4})
    solve("a.ini", {**RAMP, **grids, "time.end": 0.2}, output="half.nc")
    joined = solve("a.ini", {**RAMP, "time.end": 0.4}, "--restart", "half.nc")
    assert joined["energy"][-1] == pytest.approx(whole["energy"][-1], rel=1e-4)
    assert np.isfinite(joined["energy_distribution"]).all() and not joined["warnings"].strip("\0")


@pytest.mark.parametrize("momentum", ["velocity", "ordinates"])
def test_a_restart_keeps_the_model_that_the_file_leaves_open(momentum):
    old = {"device.scattering": "relaxation", "grid.momentum": momentum}
    before = solve(write("a.ini", JUNCTION), old, output="old.nc")
    after = solve("a.ini", {}, "--restart", "old.nc")
    assert after["scattering"] == "relaxation"
    assert after["current"] == pytest.approx(before["current"], rel=1e-5)
    refusal = arkbolt("run", "a.ini", "--restart", "old.nc", keys={"device.scattering": "phonons"},
                      status=2)
    assert "old.nc" in refusal.stderr or "restart" in refusal.stderr


def test_a_released_result_keeps_its_model():
    path = HERE / "format-1-device.nc"
    problem = read(path)["problem"]
    left_open = [line for line in problem.splitlines()
                 if line.split(" ")[0] not in ("mass", "velocities", "rule", "v_max")]
    result = solve(write("a.ini", "\n".join(left_open)), UNMEASURED, "--restart", path)
    assert result["scattering"] == "relaxation" and "contacts = reservoir" in result["problem"]


def test_a_released_result_keeps_its_mobility():
    """The fixture starts from its steady state at 400 K, so its current must stay."""
    path = HERE / "format-1-law.nc"
    old = read(path)
    result = solve(write("a.ini", old["problem"]), {"time.end": 0.4}, "--restart", path)
    assert result["current"][-1] == pytest.approx(old["current"][-1], rel=1e-4)
    assert "restart" not in result["warnings"]


@pytest.mark.parametrize("temperature, field",
                         [(300, 1), (300, 1e3), (300, 1e4), (300, 3e4), (77, 1e4)])
def test_a_long_bar_carries_the_bulk_s_velocity(temperature, field):
    """At 77 K that is above the thermal speed, and the contact must still supply it."""
    keys = {"device.doping": 1e16, "device.temperature": temperature}
    bulk = solve(write("bulk.ini", UNIFORM), {**keys, "device.field": field})
    bar = solve(write("bar.ini", JUNCTION), {**keys, "device.length": 20,
                                             "device.voltage": 2e-3 * field})
    assert bar["current"].item() == pytest.approx(CHARGE * 1e16 * bulk["velocity"].item(), rel=1e-2)


def test_past_its_peak_a_bar_carries_more_than_the_peak_velocity():
    """The velocity falls beyond 60 kV/cm, so only an excess of electrons lets the field rise past
    that. The rest of the voltage then gathers at the anode."""
    keys = {"device.doping": 1e17}
    peak = solve(write("bulk.ini", UNIFORM), {**keys, "device.field": 6.5e4})["velocity"].item()
    bar = solve(write("bar.ini", JUNCTION), {**keys, "device.length": 3, "device.voltage": 45})
    assert 1 < bar["current"].item() / (CHARGE * 1e17 * peak) < 1.1
    assert abs(bar["field"][-1, -2]) > 2 * 1.5e5


def test_a_contact_that_injects_at_the_thermal_speed_does_not_ring():
    keys = {"device.length": 0.05, "device.doping": "x < 0.02 || x > 0.03 ? 1e19 : 1e15",
            "device.temperature": 77, "device.voltage": "t > 0 ? 0.5001 : 0.5", "time.end": 0.15,
            "time.step": 0.003, "grid.cells": 24, "grid.directions": 4, "grid.energy_level": 2}
    run = solve(write("a.ini", JUNCTION), keys)
    assert "stab" not in run["warnings"]
    assert run["density"][:, 0] == pytest.approx(run["density"][0, 0], rel=2e-4)


@pytest.mark.skipif(SANITIZED, reason="slow; other tests run the same code")
def test_a_bar_that_recombination_depletes_finds_its_fronts():
    """Each contact injects electrons that drift, and die on their way to a neutral middle."""
    result = solve(ROOT / "tests/faults/devices/recombination.ini",
                   {"device.scattering": "phonons", "device.contacts": "neutral"})
    assert not result["warnings"] and result["error_flux"] < 1e-3
    x, density = result["x"], result["density"][-1]
    assert np.interp([15, 20], x, density) == pytest.approx(1.7e16, rel=1e-2)
    fields = np.interp([4, 8], x, result["field"][-1])
    bulk = write("bulk.ini", UNIFORM)
    slow, fast = (solve(bulk, {"device.doping": 1.7e16, "device.field": field})["velocity"].item()
                  for field in abs(fields))
    near, far = np.interp([4, 8], x, density)
    assert far * fast / (near * slow) == pytest.approx(
        np.exp(-4e-4 / (1.1e-10 * (slow + fast) / 2)), rel=1e-2)


def test_a_cold_barrier_s_current_follows_its_height():
    """It is 1e-38 of what the bulk could carry. Thermionic emission goes as exp(-height / kT)."""
    keys = {"device.doping": 1e16, "device.length": 0.7, "device.temperature": 77,
            "device.voltage": -0.1, "grid.directions": 4}
    low, high = (solve(write("a.ini", JUNCTION), {**keys, "device.right_barrier": height})
                 for height in (0.6, 0.62))
    assert low["current"].item() / high["current"].item() == pytest.approx(
        np.exp(0.02 / (KT * 77 / 300)), rel=1e-2)


def test_a_slow_ramp_draws_the_depletion_layer_s_charge():
    """At 1 V/ms, beside a thermal flux that is 1e9 times the current."""
    keys = {"device.doping": 1e16, "device.length": 1, "device.right_barrier": 1.1,
            "device.voltage": "-1 - t/1e9", "time.end": 1e8, "output.snapshots": 1,
            "grid.directions": 2, "grid.energy_level": 1}
    built_in = 1.1 - KT * np.log(2.8e19 / 1e16)
    capacitance = np.sqrt(CHARGE * 11.7 * 8.8541878e-14 * 1e16 / (2 * (built_in + 1.1 - KT)))
    current = solve(write("a.ini", JUNCTION), keys)["current"][-1]
    assert current == pytest.approx(-1e3 * capacitance, rel=5e-3)


def test_a_slow_ramp_s_depleted_cells_do_not_remember_its_steps():
    """At 1 V/s the state follows the voltage alone, even where it is 1e-10 of the doping."""
    keys = {"device.doping": 1e16, "device.length": 1.5, "device.right_barrier": 0.75,
            "device.voltage": "-1 - t/1e12", "time.end": 1e12, "grid.cells": 34,
            "grid.directions": 6, "grid.energy_level": 1}
    many, few = (solve(write("a.ini", JUNCTION), {**keys, "output.snapshots": count})
                 for count in (10, 1))
    np.testing.assert_allclose(many["density"][-1], few["density"][-1], rtol=1e-7)


def test_a_step_of_the_field_is_the_same_however_it_is_stated():
    keys = {"time.end": 0.3, "output.snapshots": 3}
    switched = solve(write("a.ini", UNIFORM), {**keys, "device.start": "equilibrium"})
    stepped = solve("a.ini", {**keys, "device.field": "t > 0 ? 1e4 : 0"})
    assert abs(switched["velocity"][0]) < 1
    assert stepped["velocity"][1:] == pytest.approx(switched["velocity"][1:], rel=2e-3)
