"""Materials as data, and what several valleys add to a result. validation/ has their accuracy."""
import numpy as np
import pytest
from driver import arkbolt, solve, write

JUNCTION = """\
[device]
length = 0.4
doping = x < 0.1 ? 1e17 : 1e16
voltage = 0.5
[grid]
cells = 12
directions = 4
energy_level = 1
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
SILICON = """\
[material]
density = 2330 kg/m3
sound_speed = 9040 m/s
permittivity = 11.7
mobility = 92 + 1268/(1 + (doping/1.3e17)^0.91)
[valley1]
mass = 0.32
nonparabolicity = 0.5
deformation = 9
[phonon1]
energy = 63 meV
coupling = 1.14e11 eV/m
from = 1
to = 1
"""
GAAS = """\
[material]
density = 5.36
sound_speed = 5.24e5
permittivity = 12.9
optical_permittivity = 10.92
polar_phonon = 0.03536
mobility = 500 + 8900/(1 + (doping/6e16)^0.394)
[valley1]
mass = 0.063
nonparabolicity = 0.61
deformation = 7
[valley2]
mass = 0.32
nonparabolicity = 0.461
bottom = 0.31824
deformation = 9.2
copies = 4
polar = no
[phonon1]
energy = 0.03536
coupling = 1e9
from = 2
to = 1
[phonon2]
energy = 0.03536
coupling = 1e9
from = 2
to = 2
"""
BUILT_IN = {"device.material": "gaas"}


@pytest.mark.parametrize("name, text", [("silicon", SILICON), ("gaas", GAAS)])
def test_a_material_written_out_gives_the_built_in_results(name, text):
    own = solve(write("own.ini", JUNCTION + text))
    built_in = solve(write("a.ini", JUNCTION), {"device.material": name})
    again = solve(write("stored.ini", own["problem"]))
    for quantity in "current", "density", "energy", "upper_share":
        assert own[quantity] == pytest.approx(built_in[quantity], rel=1e-9)
        assert again[quantity] == pytest.approx(own[quantity], rel=1e-5, abs=1e-9)


@pytest.mark.parametrize("polar", ["no", "yes"])
def test_copies_of_a_valley_may_be_listed_apart(polar):
    """Four L valleys as two and two: each reaches the other of its pair, and both of the rest."""
    second = GAAS[GAAS.index("[valley2]"):GAAS.index("[phonon1]")].replace("valley2", "valley3")
    links = "".join(f"[phonon{n}]\nenergy = 0.03536\ncoupling = 1e9\nfrom = 3\nto = {n - 2}\n"
                    for n in (3, 4, 5))
    apart = solve(write("a.ini", UNIFORM + GAAS + second + links),
                  {"valley2.copies": 2, "valley3.copies": 2, "valley2.polar": polar,
                   "valley3.polar": polar})
    together = solve(write("b.ini", UNIFORM), {**BUILT_IN, "valley2.polar": polar})
    for quantity in "velocity", "energy", "upper_share", "energy_distribution":
        assert apart[quantity] == pytest.approx(together[quantity], rel=1e-5, abs=1e-7)


def test_a_phonon_of_the_empty_valleys_does_not_change_a_weak_drift():
    keys = {**BUILT_IN, "device.field": 100, "grid.energy_level": 2, "grid.tolerance": "off"}
    own, other = (solve(write("a.ini", UNIFORM), {**keys, "phonon2.energy": energy})["velocity"]
                  for energy in (0.03536, 0.029))
    assert other == pytest.approx(own, rel=1e-3)


def test_a_key_amends_a_built_in_material():
    amended = solve(write("a.ini", UNIFORM), {**BUILT_IN, "valley2.mass": 0.222})
    own = solve(write("b.ini", UNIFORM + GAAS), {"valley2.mass": 0.222})
    assert amended["velocity"] == pytest.approx(own["velocity"], rel=1e-9)
    assert amended["velocity"] > 1.1 * solve("a.ini", BUILT_IN)["velocity"]


@pytest.mark.parametrize("text, keys, culprit", [
    (GAAS, {"material.density": 5360}, "material.density"),
    (GAAS, {"material.sound_speed": 5240}, "material.sound_speed"),
    (GAAS, {"material.optical_permittivity": 13}, "material.optical_permittivity"),
    (GAAS, {"material.polar_phonon": ""}, "material.polar_phonon"),
    (GAAS, {"material.polar_phonon": 35}, "material.polar_phonon"),
    (GAAS, {"material.permittivity": ""}, "material.permittivity"),
    (GAAS, {"material.mobility": 8000}, "material.mobility"),
    (GAAS, {"material.mobility": "8000 - doping/1e15"}, "material.mobility"),
    (GAAS, {"material.mobility": "", "material.measured_at": 77}, "material.measured_at"),
    (GAAS, {"valley1.mass": ""}, "valley1.mass"),
    (GAAS, {"valley1.bottom": 1.42}, "valley1.bottom"),
    (GAAS, {"valley2.mass": -1}, "valley2.mass"),
    (GAAS, {"valley2.bottom": ""}, "valley2.bottom"),
    (GAAS, {"valley2.copies": ""}, "valley2.copies"),
    (GAAS, {"valley2.nonparabolicity": -0.1}, "valley2.nonparabolicity"),
    (GAAS, {"valley3.mass": 0.5}, "valley3.deformation"),
    (GAAS, {"phonon1.coupling": 1e11}, "phonon1.coupling"),
    (GAAS, {"phonon1.to": 3}, "phonon1.to"),
    (GAAS, {"phonon1.to": 2}, "valley2.mass"),
    (GAAS, {"phonon4.energy": 0.03}, "phonon4.coupling"),
    (GAAS, {"valley1.polar": "no"}, "phonon1.energy"),
    (GAAS, {"device.temperature": 2000}, "device.temperature"),
    (GAAS, {"device.scattering": "relaxation"}, "device.material"),
    ("", {**BUILT_IN, "valley2.mass": 0.2, "device.mobility": 8000}, "valley2.mass"),
    ("", {"device.material": "custom"}, "valley1.mass")])
def test_a_bad_value_is_refused_by_name(text, keys, culprit):
    refusal = arkbolt("run", write("a.ini", UNIFORM + text), keys=keys, status=2).stderr
    assert f": {culprit} = " in refusal or f": {culprit}: " in refusal


def test_valleys_at_rest_are_filled_by_boltzmann_s_law_and_carry_no_current():
    """To first order in the nonparabolicity, a valley has 1 + 15/4 alpha kT times the states."""
    kt = 0.025852
    ratio = (4 * (0.32 / 0.063)**1.5 * np.exp(-0.31824 / kt)
             * (1 + 3.75 * 0.461 * kt) / (1 + 3.75 * 0.61 * kt))
    keys = {**BUILT_IN, "grid.energy_level": 2, "grid.energy_max": 30}
    rest = solve(write("a.ini", JUNCTION), {**keys, "device.voltage": 0})
    assert rest["upper_share"] == pytest.approx(ratio / (1 + ratio), rel=3e-3)
    assert abs(rest["current"]) < 1e-8 * solve("a.ini", keys)["current"]


def test_the_distributions_hold_the_electrons_of_all_valleys():
    result = solve(write("a.ini", UNIFORM), BUILT_IN)
    by_energy = result["energy_distribution"][0, 0] * result["kinetic_energy_weight"]
    by_velocity = result["f"][0, 0] * result["v_weight"]
    assert result["upper_share"] > 0.5 and np.all(np.diff(result["kinetic_energy"]) > 0)
    assert [by_energy.sum(), by_velocity.sum()] == pytest.approx([result["density"].item()] * 2)
    assert np.average(result["kinetic_energy"], weights=by_energy) == pytest.approx(
        result["energy"].item(), rel=3e-3)
    assert np.average(result["v"], weights=by_velocity) == pytest.approx(
        result["velocity"].item(), rel=5e-3)


def test_both_splittings_and_a_restart_follow_the_valleys():
    keys = {**BUILT_IN, "device.start": "equilibrium", "grid.tolerance": "off", "time.end": 0.8}
    whole = solve(write("a.ini", UNIFORM), keys)
    split = solve("a.ini", {**keys, "time.implicit": "relaxation"})
    solve("a.ini", {**keys, "time.end": 0.4}, output="half.nc")
    joined = solve("a.ini", keys, "--restart", "half.nc")
    for other in split, joined:
        for quantity in "velocity", "upper_share":
            assert other[quantity][-1] == pytest.approx(whole[quantity][-1], rel=1e-3)
