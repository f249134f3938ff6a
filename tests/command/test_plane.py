"""Devices of two dimensions, on coarse grids. validation/transistors.py has their accuracy."""
import numpy as np
import pytest
from driver import ROOT, SANITIZED, UNMEASURED, arkbolt, read, read_csv, solve, write

MESFET, MOSFET = ROOT / "problems/mesfet-relaxation.ini", ROOT / "problems/mosfet.ini"
SILICON, GAAS = ROOT / "problems/mesfet.ini", ROOT / "problems/gaas-mesfet.ini"
KT, CHARGE, VACUUM = 0.025852, 1.602176634e-19, 8.8541878128e-12
COARSE = {"grid.cells": 9, "grid.cells_y": 4, "grid.directions": 4, **UNMEASURED}
BAR = """\
[device]
length = 0.5
depth = 0.1
doping = 1e16
mobility = 400
contacts = neutral
[contact.a]
side = left
[contact.b]
side = right
voltage = 0.05
[grid]
cells = 4
cells_y = 2
directions = 4
tolerance = off
[time]
end = steady
"""
OHMS_LAW = CHARGE * 1e22 * 0.04 * 0.05 / 0.5e-6 * 0.1e-6  # A/m


def currents(result):
    return np.array([result[f"current_{name}"][-1] for name in result["contacts"].split()])


def diode(along, ends, **keys):
    text = (f"[device]\ndoping = {along} < 0.1 || {along} > 0.3 ? 2e17 : 2e16\nacoustic = elastic\n"
            f"[contact.a]\nside = {ends[0]}\n[contact.b]\nside = {ends[1]}\nvoltage = 0.3\n"
            "[time]\nend = steady\n")
    return solve(write("diode.ini", text), {**UNMEASURED, **keys})


@pytest.mark.parametrize("model", ["phonons", "relaxation"])
def test_a_uniform_diode_and_the_same_turned_give_the_current_of_one_dimension(model):
    shared = {"device.scattering": model, "device.contacts": "neutral"}
    line = solve(write("line.ini", "[device]\nlength = 0.4\nvoltage = 0.3\nacoustic = elastic\n"
                       "doping = x < 0.1 || x > 0.3 ? 2e17 : 2e16\n[time]\nend = steady\n"),
                 {**shared, **UNMEASURED, "grid.momentum": "ordinates"})
    shared["grid.directions"] = 36
    flat = diode("x", ("left", "right"), **shared, **{
        "device.length": 0.4, "device.depth": 0.05, "grid.cells": 30, "grid.cells_y": 1})
    turned = diode("y", ("top", "bottom"), **shared, **{
        "device.length": 0.05, "device.depth": 0.4, "grid.cells": 1, "grid.cells_y": 30})
    assert flat["current_b"][0] == pytest.approx(line["current"][0] * 1e4 * 0.05e-6, rel=2e-3)
    assert turned["current_b"][0] == pytest.approx(flat["current_b"][0], rel=1e-3)
    assert turned["density"][0].T == pytest.approx(flat["density"][0], rel=1e-2)
    assert turned["velocity_y"][0].T == pytest.approx(flat["velocity"][0], rel=1e-2)


def test_the_mesfet_meets_monte_carlo_and_conserves_its_current():
    result = solve(MESFET, UNMEASURED)
    assert result["current_drain"][0] == pytest.approx(115.514, rel=1e-2)
    assert abs(currents(result).sum()) < 1e-9 * result["current_drain"][0]
    assert result["density"].shape == (1, len(result["y"]), len(result["x"]))
    assert result["voltage_gate"][0] == pytest.approx(-0.1173)
    for face in 0.1, 0.2, 0.4, 0.5:
        assert abs(result["x_bounds"] - face).min() < 1e-12


def densities_of_state(result):
    """A checkpoint has the 3 by 3 nodes of each cell, and each starts with its density."""
    nodes = result["checkpoint"][0].reshape(*result["density"].shape[1:], 9, -1)[..., 0]
    return nodes @ np.outer([1, 4, 1], [1, 4, 1]).ravel() / 36 * 3e17


@pytest.mark.parametrize("problem, keys", [
    (SILICON, {}), (MESFET, {}), (MESFET, {"device.mass": 1e-8}),
    (SILICON, {**COARSE, "device.temperature": 77}),
    *((MESFET, {**COARSE, "contact.gate.voltage": gate}) for gate in (0.5, -3, -4.5, -6))])
def test_the_state_itself_is_positive_in_every_cell(problem, keys):
    result = solve(problem, {**UNMEASURED, **keys})
    density = densities_of_state(result)
    assert density.min() > 0
    assert result["density"][0] == pytest.approx(density, rel=1e-9, abs=0)
    assert abs(currents(result).sum()) < 1e-9 * abs(currents(result)).max()


def test_under_the_gate_the_density_falls_to_what_the_gate_emits_and_the_energy_is_sound():
    result = solve(SILICON, {**UNMEASURED, "device.states": 2.8e19})
    middle = np.searchsorted(result["x"], 0.3)
    column, emitted = densities_of_state(result)[:, middle], 2.8e19 * np.exp(-0.8 / KT)
    assert 0.1 * emitted < column[0] < emitted
    assert (np.diff(column) > 0).all()
    assert 1.4 * KT < result["energy"].min() and result["energy"].max() < 0.25


def test_a_gate_that_empties_its_channel_in_time_shows_positive_densities():
    result = solve(MESFET, {**COARSE, "device.start": "doping", "time.end": 1,
                            "output.snapshots": 3})
    assert result["density"].min() > 0 and result["density"][-1].min() < 1e14


def test_a_channel_that_its_electrons_have_yet_to_reach_is_shown_empty():
    """In 5 fs they fly about 1 nm of the 25 to its middle."""
    result = solve(MOSFET, {
        **UNMEASURED, "grid.cells_y": 2, "grid.directions": 4, "device.scattering": "relaxation",
        "device.doping": "x < 0.05 || x > 0.1 ? 5e18 : 0", "constants.gates": 0.8,
        "device.start": "doping", "time.end": 0.005, "output.snapshots": 2})
    distance = abs(result["x"] - 0.075)
    assert result["density"].min() > 0 and np.isfinite(result["energy"]).all()
    assert result["density"][0][:, distance < 0.025].max() < 1
    assert result["density"][:, :, distance < 0.02].max() < 3e16


@pytest.mark.skipif(SANITIZED, reason="it is long, and the next runs the same code")
def test_the_gaas_mesfet_meets_monte_carlo():
    result = solve(GAAS, {**UNMEASURED, "grid.cells": 12, "grid.cells_y": 6})
    assert result["current_drain"][0] == pytest.approx(427.089, rel=1.5e-2)
    assert result["density"].min() > 0


def test_a_gaas_diode_in_time_gives_the_current_of_one_dimension():
    text = ("[device]\nmaterial = gaas\nlength = 0.2\ndoping = 2e16\nstart = doping\n"
            "[grid]\ncells = 5\ntolerance = off\n[time]\nend = 0.2\n[output]\nsnapshots = 2\n")
    line = solve(write("line.ini", text), {"device.voltage": 0.4, "grid.cells": 10})
    flat = solve("line.ini", {"device.depth": 0.05, "grid.cells_y": 1, "contact.a.side": "left",
                              "contact.b.side": "right", "contact.b.voltage": 0.4,
                              "grid.directions": 36})
    assert flat["current_b"][1:] == pytest.approx(line["current"][1:] * 1e4 * 0.05e-6, rel=2e-2)


SLENDER = {"device.length": 6, "device.doping": "y < 0.05 && (x < 1 || x > 5) ? 3e17 : 1e17",
           "contact.source.to": 1, "contact.gate.from": 2, "contact.gate.to": 4,
           "contact.drain.from": 5, "device.impurities": "yes"}


@pytest.mark.parametrize("problem, keys", [
    (SILICON, SLENDER), (SILICON, {"device.temperature": 77, "grid.directions": 16}),
    (MOSFET, {"grid.cells_y": 2, "grid.directions": 36})])
def test_the_iteration_settles_without_its_fallbacks(problem, keys):
    assert solve(problem, {**COARSE, **keys})["steps"][0] < 100


@pytest.mark.parametrize("width", ["scalar", "portable"])
def test_every_vector_width_takes_the_same_iterations(width):
    """A sweep that is wrong still converges, but more slowly."""
    keys = {**COARSE, "grid.energy_level": 2}
    widest, other = solve(SILICON, keys), solve(SILICON, {**keys, "machine.simd": width})
    assert other["steps"][0] == widest["steps"][0] < 35
    assert other["current_drain"] == pytest.approx(widest["current_drain"], rel=1e-8)


def thermionic(barrier, length):
    """In A/m: what a contact of silicon emits, by Richardson's law."""
    speed = np.sqrt(KT * CHARGE / (2 * np.pi * 0.26 * 9.1093837e-31))
    return CHARGE * 2.8e25 * np.exp(-barrier / KT) * speed * length


@pytest.mark.parametrize("drain", [0, 1])
def test_a_gate_leaks_what_it_emits_beside_a_current_of_eleven_decades_more(drain):
    """The barrier's field lets only a few percent scatter back."""
    result = solve(MESFET, {**COARSE, "grid.directions": 16, "contact.drain.voltage": drain,
                            "device.mass": 0.26, "device.states": 2.8e19})
    assert 0.93 < -result["current_gate"][0] / thermionic(0.8, 0.2e-6) < 1.01
    assert abs(currents(result).sum()) < 1e-9 * abs(currents(result)).max()


@pytest.mark.parametrize("barrier", [0.25, 0.3, 0.35])
def test_a_leaky_gate_sends_what_it_emits_through_its_depletion(barrier):
    result = solve(MESFET, {**UNMEASURED, "contact.gate.barrier": barrier, "device.mass": 0.26,
                            "contact.gate.voltage": -1, "device.states": 2.8e19})
    assert 0.95 < -result["current_gate"][0] / thermionic(barrier, 0.2e-6) < 1.01
    assert result["steps"][0] < 60 and densities_of_state(result).min() > 0


@pytest.mark.parametrize("rate, least", [(1e23, 0), (1e27, 0.1)])
def test_a_gate_collects_only_what_is_generated_within_kt_of_it(rate, least):
    """Diffusion brings it all from within kT / qE, and free flight a part of that."""
    result = solve(MESFET, {**UNMEASURED, "device.states": 2.8e19,
                            "device.generation": f"{rate}*(y < 0.04)*(abs(x - 0.3) < 0.1)"})
    bending = 0.8 + 0.1173 - KT * np.log(2.8e19 / 1e17)
    field = np.sqrt(2 * CHARGE * 1e23 * bending / (11.7 * VACUUM))
    assert least < result["current_gate"][0] / (CHARGE * rate * 1e6 * 0.2e-6 * KT / field) < 1


def test_a_gate_conducts_forwards_as_a_diode_while_the_channel_carries_a_current():
    keys = {**COARSE, "contact.drain.voltage": 0.002, "device.contacts": "neutral"}
    back, forth = (solve(MESFET, {**keys, "contact.gate.voltage": voltage})["current_gate"][0]
                   for voltage in (-0.1, 0.1))
    law = np.expm1((0.1 - 0.001) / KT) / np.expm1((-0.1 - 0.001) / KT)
    assert forth / back == pytest.approx(law, rel=0.03)


@pytest.mark.parametrize("barrier, voltage", [(0.5, 0.2), (1.2, -0.5)])
def test_a_uniform_schottky_diode_gives_the_current_of_one_dimension(barrier, voltage):
    text = "[device]\nlength = 0.5\ndoping = 1e16\nmobility = 400\n[time]\nend = steady\n"
    line = solve(write("line.ini", text),
                 {"device.right_barrier": barrier, "device.voltage": voltage})
    flat = solve(write("bar.ini", BAR), {
        "contact.b.barrier": barrier, "contact.b.voltage": voltage, "grid.cells": 16,
        "grid.directions": 36})
    assert flat["current_b"][0] / (line["current"][0] * 1e4 * 0.1e-6) == pytest.approx(1, rel=3e-3)


def test_the_estimate_covers_the_error_of_a_plate_in_the_limit():
    """70.567 A/m is from a conformal map. A light electron has a short free path."""
    keys = {"device.length": 0.6, "device.depth": 0.2, "device.doping": 1e17, "device.mass": 1e-8,
            "device.mobility": 1400, "contact.a.side": "top", "contact.a.to": 0.1,
            "contact.b.side": "top", "contact.b.from": 0.5, "contact.b.voltage": 0.1,
            "grid.cells": "auto", "grid.cells_y": "auto", "grid.tolerance": 1e-2}
    result = solve(write("plate.ini", BAR), keys)
    error = abs(result["current_b"][0] / 70.567 - 1)
    assert error < 1e-2 and error < 3 * result["error_flux"] and not result["warnings"].strip("\0")


def test_a_thin_layer_of_low_mobility_adds_its_resistance():
    keys = {"device.mobility": "abs(x - 0.165) < 0.001 ? 2 : 400", "device.mass": 1e-4,
            "device.doping": 1e18, "contact.b.voltage": 5e-4, "grid.cells": "auto"}
    result = solve(write("bar.ini", BAR), keys)
    assert result["current_b"][0] == pytest.approx(OHMS_LAW * 0.5 / (0.498 + 0.4), rel=2e-3)


@pytest.mark.skipif(SANITIZED, reason="it is long")
@pytest.mark.parametrize("depth, voltage", [(20, 0.1), (3, 0.02)])
def test_a_gaas_bar_whose_ladders_settle_slowly_meets_its_tolerance(depth, voltage):
    text = "[device]\nmaterial = gaas\ndoping = 1e15\n[time]\nend = steady\n"
    line = solve(write("a.ini", text), {"device.length": depth, "device.voltage": voltage})
    flat = solve("a.ini", {"device.length": 0.5, "device.depth": depth, "contact.a.side": "top",
                           "contact.b.side": "bottom", "contact.b.voltage": voltage})
    error = abs(flat["current_b"][0] / (line["current"][0] * 1e4 * 0.5e-6) - 1)
    assert error < max(2 * flat["error_flux"], 3e-3) and error < 1e-2


INGAAS = """\
[material]
density = 5.5
sound_speed = 4.7e5
permittivity = 13.9
optical_permittivity = 11.6
polar_phonon = 0.033
""" + "".join(
    f"[valley{k}]\nmass = {mass}\nnonparabolicity = {alpha}\nbottom = {bottom}\n"
    f"copies = {copies}\ndeformation = {deformation}\n"
    for k, mass, alpha, bottom, copies, deformation in [
        (1, 0.041, 1.2, 0, 1, 7), (2, 0.29, 0.6, 0.55, 4, 9), (3, 0.68, 0.5, 0.67, 3, 9)]
) + "".join(
    f"[phonon{k}]\nenergy = {energy}\ncoupling = 7e8\nfrom = {start}\nto = {end}\n"
    for k, energy, start, end in [(1, 0.0278, 1, 2), (2, 0.0299, 1, 3), (3, 0.029, 2, 2),
                                  (4, 0.0299, 3, 3)])


def test_three_valleys_whose_thresholds_cut_thin_elements_settle_as_in_one_dimension():
    text = INGAAS + "[device]\nlength = 5\ndoping = 1e16\n[time]\nend = steady\n"
    keys = {**UNMEASURED, "grid.cells": 6, "grid.energy_level": 2, "grid.energy_max": 28}
    line = solve(write("a.ini", text), {**keys, "device.voltage": 0.02})
    flat = solve("a.ini", {**keys, "device.depth": 1, "grid.cells_y": 1, "contact.a.side": "left",
                           "contact.b.side": "right", "contact.b.voltage": 0.02})
    assert flat["steps"][0] < 40
    assert flat["current_b"][0] == pytest.approx(line["current"][0] * 1e4 * 1e-6, rel=2e-3)


def test_no_voltage_drives_no_current():
    result = solve(MESFET, {**COARSE, "contact.drain.voltage": 0, "contact.gate.voltage": 0})
    assert abs(currents(result)).max() < 1e-10
    boltzmann = 3e17 * np.exp(result["potential"] / KT)
    assert result["density"][0, -1] == pytest.approx(boltzmann[0, -1], rel=0.05)


def test_a_long_channel_falls_by_a_decade_in_60_mv_from_two_tied_gates():
    keys = {"device.length": 1.1, "device.doping": "x < 0.05 || x > 1.05 ? 5e18 : 1e15",
            "contact.front.to": 1.05, "contact.back.to": 1.05, "contact.drain.voltage": 0.1,
            "device.scattering": "relaxation", "grid.cells_y": 2, "grid.directions": 4}
    arkbolt("sweep", MOSFET, "--vary", "constants.gates=-0.5:-0.2:3", "-o", "a.nc",
            "--csv", "a.csv", keys={**keys, **UNMEASURED})
    result = read("a.nc")
    swings = 0.15 / np.diff(np.log10(result["current_drain"]))
    assert swings == pytest.approx(KT * np.log(10), rel=0.03)
    assert result["current_source"] == pytest.approx(-result["current_drain"], rel=1e-6)
    assert result["voltage_back"] == pytest.approx([-0.5, -0.35, -0.2])
    table = [float(row["current_drain (A m-1)"]) for row in read_csv("a.csv")]
    assert table == pytest.approx(result["current_drain"])


def test_a_curve_of_two_gates_gives_what_each_point_does_alone_and_in_few_iterations():
    keys = {"device.length": 1.1, "device.doping": "x < 0.05 || x > 1.05 ? 5e18 : 1e15",
            "contact.front.to": 1.05, "contact.back.to": 1.05, "contact.drain.voltage": 0.1,
            "grid.cells_y": 2, "grid.directions": 4, **UNMEASURED}
    arkbolt("sweep", MOSFET, "--vary", "constants.gates=-0.45,-0.39", "-o", "a.nc", keys=keys)
    curve, alone = read("a.nc"), solve(MOSFET, {**keys, "constants.gates": -0.39})
    assert curve["current_drain"][1] == pytest.approx(alone["current_drain"][0], rel=1e-3)
    assert curve["steps"][1] <= alone["steps"][0]


def test_a_tight_tolerance_holds_the_currents_and_the_density_shows_its_true_error():
    keys = {"device.doping": "1e16*(1 + 200*x*y)", "grid.directions": 16, "grid.energy_level": 1}
    usual, tight = (solve(write("bar.ini", BAR), {**keys, "grid.tolerance": tolerance})
                    for tolerance in (1e-2, 1e-3))
    assert tight["error_density"] == pytest.approx(usual["error_density"], rel=0.2)


def test_a_family_of_curves_obeys_ohms_law_resumes_and_is_drawn():
    words = ["sweep", write("bar.ini", BAR), "--vary", "contact.b.voltage=0:0.06:4", "--vary",
             "device.depth=0.1,0.2"]
    keys = {"grid.tolerance": 1e-2, "grid.directions": "auto"}
    arkbolt(*words, "-o", "a.nc", keys=keys)
    arkbolt(*words, "--restart", "a.nc", "-o", "b.nc", keys=keys)
    result = read("b.nc")
    expected = OHMS_LAW * result["parameter"] / 0.05 * result["parameter2"] / 0.1
    assert result["current_b"] == pytest.approx(expected, rel=2e-3, abs=1e-9)
    assert np.all(result["error_flux"] < 1e-2)
    arkbolt("plot", "b.nc", "--show", "current_b,density", "-o", "b.png")


def test_a_gate_draws_the_displacement_current_of_its_oxide():
    """Electrons screen the ramp within a Debye length, which lies in series with the oxide."""
    keys = {"device.doping": 1e18, "device.length": 0.05, "contact.b.oxide": "20 nm",
            "contact.b.barrier": 0.0861, "device.states": 2.8e19, "contact.b.voltage": "1e-3*t",
            "time.end": 2, "output.snapshots": 2, "grid.cells": 8, "grid.cells_y": 1}
    result = solve(write("bar.ini", BAR), keys)
    debye = np.sqrt(11.7 * VACUUM * KT / (CHARGE * 1e24))
    capacitance = VACUUM / (20e-9 / 3.9 + debye / 11.7) * 0.1e-6
    assert result["current_b"][-1] == pytest.approx(capacitance * 1e9, rel=1e-2)
    assert result["current_a"] == pytest.approx(-result["current_b"], rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("shape, area", [
    ("exp(-((x - 0.125)/0.002)^2 - ((y - 0.03)/0.002)^2)", np.pi * 0.002**2),
    ("(abs(x - 0.125) < 0.001)*exp(-y/0.004)", 0.002 * 0.004)])
def test_the_contacts_of_a_resistor_share_a_spot_of_light_by_the_lever_rule(shape, area):
    keys = {"device.generation": f"1e28*{shape}", "contact.b.voltage": 0, "device.mass": 1e-6,
            "grid.cells": "auto", "grid.cells_y": "auto"}
    total = CHARGE * 1e34 * area * 1e-12
    assert currents(solve(write("bar.ini", BAR), keys)) == pytest.approx(
        [0.75 * total, 0.25 * total], rel=3e-3)


@pytest.mark.parametrize("keys", [
    {"device.generation": "1e27*exp(-x/0.1) + (1e16 - density)/1e-12"},
    {"device.generation": "1e27*exp(-x/0.1)*min(t, 0.5)", "time.end": 1, "output.snapshots": 2}])
def test_generation_that_is_uniform_in_y_gives_the_current_of_one_dimension(keys):
    line = solve(write("line.ini", "[device]\nlength = 0.5\ndoping = 1e16\nmobility = 400\n"
                       "[time]\nend = steady\n"), {**keys, **UNMEASURED})
    flat = solve(write("bar.ini", BAR), {**keys, "contact.b.voltage": 0, "grid.cells": 16,
                                         "grid.cells_y": 1, "grid.directions": 16})
    assert flat["current_b"][-1] == pytest.approx(line["current"][-1] * 1e4 * 0.1e-6, rel=1e-2)


def test_a_sink_that_takes_more_electrons_than_there_are_fails():
    done = arkbolt("run", write("bar.ini", BAR), "-o", "a.nc", status=1,
                   keys={"device.generation": "-1e28*(abs(x - 0.25) < 0.1)"})
    assert "density negative" in done.stderr


RAMP = {"contact.b.voltage": "0.05*min(t/0.1, 1)", "device.doping": "1e16*(1 + y/0.1)",
        "output.snapshots": 2, "time.step": 0.05}


def test_a_run_in_time_goes_on_from_its_restart_and_settles():
    whole = solve(write("bar.ini", BAR), {**RAMP, "time.end": 1}, output="whole.nc")
    solve("bar.ini", {**RAMP, "time.end": 0.5}, output="half.nc")
    rest = solve("bar.ini", {**RAMP, "time.end": 1}, "--restart", "half.nc")
    assert rest["time"] == pytest.approx([0, 0.25, 0.5, 1])
    assert rest["density"][-1] == pytest.approx(whole["density"][-1], rel=1e-6)
    assert rest["current_b"][-1] == pytest.approx(1.5 * OHMS_LAW, rel=2e-2)
    done = arkbolt("run", "bar.ini", "--restart", "half.nc", "-o", "other.nc", status=2,
                   keys={**RAMP, "time.end": 1, "grid.cells_y": 3})
    assert "grid.cells_y = 2" in done.stderr


@pytest.mark.skipif(SANITIZED, reason="slow; other tests run the same code")
def test_a_contact_that_injects_at_the_thermal_speed_does_not_ring():
    """A ten-thousandth of a volt can hardly move the density beside the contact."""
    run = solve(write("cold.ini", BAR.replace("mobility = 400\n", "temperature = 77\n")), {
        "device.length": 0.05, "device.doping": "x < 0.02 || x > 0.03 ? 1e19 : 1e15",
        "contact.b.voltage": "t > 0 ? 0.5001 : 0.5", "time.end": 0.09, "time.step": 0.003,
        "grid.cells": 32, "grid.spacing": "1 + 100*abs(x - 0.025)", "grid.energy_level": 2,
        "device.depth": 0.02})
    beside = run["density"][:, 0, 0]
    assert beside == pytest.approx(beside[0], rel=1e-4)
