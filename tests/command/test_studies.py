"""arkbolt compare and arkbolt converge."""
import os
from pathlib import Path

import numpy as np
import pytest
from driver import (DIODE, ROOT, UNMEASURED, WAVE, WELL, arkbolt, printed_table, read, read_csv,
                    relative_l1, solve, wave_means, write)

COSTS = ["steps", "rejected_steps", "explicit_evals", "implicit_evals", "factorizations"]


def exact_points(name="exact.csv", header="x,density", row="{x},{density}", x=None,
                 encoding="utf-8", line_end="\n", decimal="."):
    x = np.linspace(0, 1, 301) if x is None else x
    density = 1 + 0.5 * np.exp(-2 * np.pi**2 * 0.05) * np.sin(2 * np.pi * x)
    lines = [row.format(x=repr(float(a)), density=repr(float(b))) for a, b in zip(x, density)]
    return write(name, line_end.join([header, *lines]).replace(".", decimal).encode(encoding))


def compared(*words, keys=None):
    arkbolt("compare", write("wave.ini", WAVE), "--implicit", "transport", *words, keys=keys)
    return read("wave-compare.nc")


def test_row_is_the_run_that_it_names():
    done = arkbolt("compare", WELL, "--methods", "ARS(2,2,2),bpr353", "--rtol", "1e-3,1e-5",
                   "--step", "4e-4", "--implicit", "relaxation,transport", "-o", "study.nc")
    stored, rows, printed = read("study.nc"), read_csv("study.csv"), printed_table(done.stdout)
    assert len(rows) == len(printed) == 12
    truth = {name: solve(WELL, {"time.implicit": name, "time.step": 5e-5, **UNMEASURED})
             for name in ["relaxation", "transport"]}
    for i, row in enumerate(rows):
        way = "rtol" if row["rtol"] else "step"
        run = solve(WELL, {"time.method": row["method"], "time.implicit": row["implicit"],
                           f"time.{way}": row[way], "grid.order": 5, **UNMEASURED})
        error = relative_l1(run["density"][-1], truth[row["implicit"]]["density"][-1])
        assert float(row["error"]) == stored["error"][i] == pytest.approx(error, rel=0.02, abs=5e-9)
        assert float(printed[i]["error"]) == pytest.approx(stored["error"][i], rel=0.01)
        for name in COSTS:
            assert int(row[name]) == int(printed[i][name]) == stored[name][i] == run[name][-1]
        assert stored["seconds"][i] > 0
    lines = done.stdout.splitlines()
    assert {line.index("complete") for line in lines[1:13]} == {lines[0].index("status")}


# ARS(2,2,2)'s implicit half, with an explicit half that is of no use.
JUNK = """g = 1 - 1/sqrt(2)
[explicit]
0, 0, 0
g, 0, 0
-50, 51, 0
b = 0, 1 - g, g
embedding = 0, 3/5, 2/5
[implicit]
0, 0, 0
0, g, 0
0, 1 - g, g
b = 0, 1 - g, g
embedding = 0, 3/5, 2/5
"""


@pytest.mark.parametrize("epsilon, splitting", [(1, "relaxation"), (1e-4, "diffusion")])
def test_pairs_are_raced_with_both_halves(epsilon, splitting):
    keys = {"model.epsilon": epsilon, "field.potential": "sin(2*pi*x)/2"}
    words = ["compare", write("wave.ini", WAVE), "--methods", f"{write('junk.txt', JUNK)},ars222",
             "--step", "2.5e-3,1.25e-3", "-o", "study.csv"]
    assert f"The splitting is {splitting}" in arkbolt(*words, keys=keys).stdout
    rows = read_csv("study.csv")
    assert {(row["implicit"], row["halves"]) for row in rows} == {(splitting, "both")}
    assert float(rows[1]["error"] or "inf") > 10 * float(rows[3]["error"])
    assert rows[3]["rank"] == "1" != rows[1]["rank"]

    arkbolt(*words, "--implicit", "transport", keys=keys)
    rows = read_csv("study.csv")
    assert {row["halves"] for row in rows} == {"implicit"}
    assert float(rows[1]["error"]) == pytest.approx(float(rows[3]["error"]), rel=0.05)


def test_rank_is_by_the_work_to_the_larger_error():
    done = arkbolt("compare", write("wave.ini", WAVE), "--methods", "euler,ars222,ars443", "--step",
                   "5e-3:1.5625e-4:6", "--implicit", "transport", "-o", "study.nc")
    study = read("study.nc")
    goal = float(done.stdout.split("work to ")[1].split()[0])
    error = np.maximum(study["error"], study["error_flux"]).reshape(3, 6)
    work = [np.interp(-np.log(goal), -np.log(errors), np.log(works), right=np.inf)
            for errors, works in zip(error, study["work"].reshape(3, 6))]
    assert list(study["rank"][::6]) == list(np.argsort(np.argsort(work)) + 1)
    assert study["rank"][0] == 3 and (study["error_flux"] > study["error"]).any()


def test_reference_is_finer_than_rows_whose_steps_stability_sets():
    keys = {"model.epsilon": 0.05, "time.implicit": "relaxation", **UNMEASURED}
    arkbolt("compare", write("wave.ini", WAVE), "--methods", "bpr353", "--rtol", "1e-3", keys=keys)
    row = solve("wave.ini", keys | {"time.rtol": 1e-3})["density"][-1]
    exact = solve("wave.ini", keys | {"time.step": 2e-5})["density"][-1]
    assert read("wave-compare.nc")["error"][0] == pytest.approx(relative_l1(row, exact), rel=0.05)


def test_failing_method_is_a_row():
    done = arkbolt("compare", WELL, "--methods", "euler,bpr353", "--rtol", "1e-4", "--step",
                   "0.05,1e-9", "-o", "study.csv", keys={"time.end": 1})
    rows = read_csv("study.csv")
    assert [row["status"] for row in rows] == ["failed"] * 2 + ["complete"] + ["failed"] * 2
    assert "unstable" in rows[0]["message"] and "time.max_steps" in rows[1]["message"]
    assert rows[0]["error"] == "" and np.isnan(read("study.nc")["error"][0])
    assert done.stderr.count(" failed: ") == 4


def test_study_of_failures_alone_fails_and_keeps_the_old_one():
    arkbolt("compare", WELL, "--methods", "bpr353", "--rtol", "1e-3", "-o", "study.nc")
    old = [Path(name).read_bytes() for name in ["study.nc", "study.csv"]]
    done = arkbolt("compare", WELL, "--step", "1e-9", "-o", "study.nc", status=1)
    assert "every run" in done.stderr
    assert old == [Path(name).read_bytes() for name in ["study.nc", "study.csv"]]


def test_plot_marks_failed_rows_and_methods():
    arkbolt("compare", WELL, "--methods", "euler,ark436l2sa", "--step", "0.005,0.02", "-o",
            "study.nc",
            keys={"time.end": 1})
    arkbolt("plot", "study.nc", "-o", "study.svg")
    picture = Path("study.svg").read_text(encoding="utf-8")
    assert "3 of 4 runs failed" in picture
    assert "euler (2 of 2 failed)" in picture and "ark436l2sa (1 of 2 failed)" in picture


def test_pair_without_an_embedding_takes_fixed_steps():
    table = write("mine.txt",
                  "[explicit]\n0, 0\n1, 0\nb = 1, 0\n[implicit]\n0, 0\n0, 1\nb = 0, 1\n")
    study = compared("--methods", table)
    steps = 0.05 / 20 / 2.0**np.arange(4)
    np.testing.assert_allclose(study["step"], steps)
    # Implicit Euler's amplitude is too large by rate^2 end step / 2, but for its first steps.
    rate = 2 * np.pi**2
    expected = np.exp(-rate * 0.05) / np.pi * rate**2 * 0.05 * steps / 2
    np.testing.assert_allclose(study["error"], expected, rtol=0.07)


def test_default_comparison_of_the_diode_is_short():
    done = arkbolt("compare", DIODE, "--methods", "ars443", "-o", "study.nc")
    study = read("study.nc")
    assert "left out" in done.stdout and list(study["rtol"]) == [1e-3, 1e-4]
    assert study["error"][-1] < 1e-7 and study["steps"].sum() < 3000


def test_controllers_are_rows():
    arkbolt("compare", WELL, "--methods", "ars222", "--controllers", "pid,i", "--rtol", "1e-5",
            "--step", "1e-3", "-o", "study.csv")
    rows = read_csv("study.csv")
    assert [row["controller"] for row in rows] == ["pid", "i", ""]
    for row in rows[:2]:
        run = solve(WELL, {"time.method": "ars222", "time.controller": row["controller"],
                           "time.rtol": 1e-5, "grid.order": 5, "grid.tolerance": "off"})
        assert int(row["steps"]) == run["steps"][-1]
    assert rows[0]["steps"] != rows[1]["steps"]


def test_flux_error_against_the_exact_flux():
    x = np.linspace(0, 1, 301)
    decay = np.exp(-2 * np.pi**2 * 0.05)
    columns = [x, 1 + decay * np.sin(2 * np.pi * x) / 2, -decay * np.pi * np.cos(2 * np.pi * x) / 2]
    np.savetxt("exact.csv", np.transpose(columns), delimiter=",", header="x,density,flux",
               comments="")
    study = compared("--methods", "euler", "--step", "1e-3", "--reference", "exact.csv")
    # The error is in the amplitude alone, and the mean of |sin| / 2 is 1 / pi.
    assert study["error_flux"][0] == pytest.approx(study["error"][0] * np.pi / decay, rel=0.01)
    assert np.isnan(compared("--methods", "euler", "--step", "1e-3", "--reference",
                             exact_points())["error_flux"][0])


@pytest.mark.parametrize("table", [
    {},
    {"header": "flux;density;x", "row": "7;{density};{x}"},
    {"header": "# A title", "row": " {x}  {density} 3", "x": np.linspace(1.1, -0.1, 200)},
    {"header": '\ufeff"x"\t"density"', "row": "{x}\t{density}\r", "x": np.arange(0.5, 200) / 200},
    {"header": "1D wave\nx (um),flux,Density [1]\n-,-,-", "row": "{x},7,{density}\n,,"},
    {"encoding": "utf-16"},
    {"line_end": "\r"},
    {"row": "{x} {density}D0"},
    {"header": "x,phi,rho", "row": "{x},7,{density}"},
    {"header": "x;density", "row": "{x};{density}", "decimal": ","},
])
def test_reference_points_are_averaged_over_the_cells(table):
    points = exact_points(**table)
    study = compared("--methods", "bpr353", "--step", "2.5e-3", "--reference", points)
    run = solve("wave.ini", {"time.step": 2.5e-3})
    expected = relative_l1(run["density"][-1], wave_means(32, 0.05))
    assert study["error"][0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("cells", [128, 150])
def test_reference_result_on_any_finer_mesh(cells):
    keys = {"grid.cells": cells, "time.step": 1e-4, "time.end": 0.1}
    solve(write("wave.ini", WAVE), keys, output="fine.nc")
    study = compared("--methods", "ars222", "--step", "5e-3", "--reference", "fine.nc")
    run = solve("wave.ini", {"time.step": 5e-3, "time.method": "ars222", "grid.order": 5})
    expected = relative_l1(run["density"][-1], wave_means(32, 0.05))
    assert study["error"][0] == pytest.approx(expected, rel=1e-2)


@pytest.mark.parametrize("keys, cause", [
    ({"time.end": 0.04}, "no record at time.end"), ({"grid.x_max": 2}, "domain"),
    ({"grid.cells": 16}, "16 cells"), ({"time.end": "steady"}, "no record")])
def test_reference_result_that_does_not_fit(keys, cause):
    solve(write("wave.ini", WAVE), keys)
    assert cause in arkbolt("compare", "wave.ini", "--reference", "out.nc", status=2).stderr


@pytest.mark.parametrize("text, cause", [
    ("0 1\n0.1 1\n0.2 1\n0.3 1\n", "domain"), ("0 1\n0.5 1\n1 1\n", "4 or more"),
    ("0,1\n0,3,1\n0,6,1\n1,1\n", "columns of the first"),
    ("0 1\n0.6 1\n0.3 1\n1 1\n", "turns back"),
    ("0 1\n0.3 nan\n0.6 1\n1 1\n", "finite"), ("", "two rows"), ("\0" * 9999, "text")])
def test_bad_reference_table(text, cause):
    done = arkbolt("compare", WELL, "--reference", write("points.csv", text), status=2)
    assert "points.csv" in done.stderr and cause in done.stderr


@pytest.mark.parametrize("words, cause", [
    (["compare", "--methods", "bpr353,rk4"], "rk4"),
    (["compare", "--rtol", "0,001"], "positive"),
    (["compare", "--rtol", "1e-3,,1e-4"], "empty"),
    (["compare", "--implicit", "all"], "--implicit 'all'"),
    (["compare", "--controllers", "pi,fuzzy"], "fuzzy"),
    (["compare", "--set", "time.end=steady"], "steady"),
    (["converge", "--in", "velocity", "--levels", "8"], "128 velocities"),
    (["compare", "--reference", "exact.csv", "-o", "exact.nc"], "overwritten"),
    (["converge", "--in", "energy"], "--in 'energy'"),
    (["converge", "--in", "time", "--set", "time.end=steady"], "steady"),
    (["converge", "--levels", "2.5"], "whole number"),
    (["converge", "--eps", "1,1e-20"], "model.epsilon"),
    (["converge", "--eps", "1,0.1", "--reference", "exact.csv"], "one epsilon"),
])
def test_bad_study(words, cause):
    exact_points()
    assert cause in arkbolt(*words, write("wave.ini", WAVE), status=2).stderr
    assert sorted(os.listdir()) == ["exact.csv", "wave.ini"]


def last_orders(path):
    """Of each series, by its method and epsilon."""
    return {(row["method"], float(row["epsilon"])): float(row["order"])
            for row in read_csv(path) if row["order"]}


def test_order_in_time_over_a_list_of_epsilon():
    arkbolt("converge", write("wave.ini", WAVE), "--in", "time", "--eps", "1,1e-8", "--methods",
            "euler,ars222,bpr353", keys={"time.step": 0.006})
    orders = last_orders("wave-converge.csv")
    assert orders == pytest.approx(
        {(method, epsilon): order for epsilon in [1, 1e-8]
         for method, order in [("euler", 1), ("ars222", 2), ("bpr353", 3)]}, abs=0.2)
    stored = read("wave-converge.nc")
    np.testing.assert_allclose(stored["step"][:5], 0.05 / 9 / 2.0**np.arange(5))
    assert set(stored["cells"]) == {32}


def test_order_against_epsilon_of_the_ssp_pairs():
    orders = {"SSP2(2,2,2)": 2, "SSP2(3,3,2)": 2, "SSP3(4,3,3)": 3}
    arkbolt("converge", write("wave.ini", WAVE), "--in", "time", "--eps", "2,1,1e-7", "--methods",
            ",".join(orders), "--implicit", "imex", "--levels", "3", keys={"time.step": 4e-3})
    rows = read_csv("wave-converge.csv")
    assert {(row["epsilon"], row["implicit"]) for row in rows} == {
        ("1", "relaxation"), ("2", "relaxation"), ("1e-07", "diffusion")}
    assert list(last_orders("wave-converge.csv").values()) == pytest.approx(
        [order for order in orders.values() for _ in range(3)], abs=0.25)
    arkbolt("plot", "wave-converge.nc", "-o", "orders.svg")
    picture = Path("orders.svg").read_text(encoding="utf-8")
    assert all(words in picture for words in ["order of the density", "order of the flux", "eps"])


@pytest.mark.parametrize("keys, refused", [
    ({"time.k2": 0.1}, "time.k2"), ({"time.controller": "i", "time.k3": 0.1}, "time.k3"),
    ({"time.controller": "pi", "time.k2": 0.1, "time.k3": 0.1}, "time.k3"),
    ({"time.controller": "implicit-gustafsson", "time.k3": 0.1}, "time.k3")])
def test_gain_that_the_controller_lacks_is_refused(keys, refused):
    done = arkbolt("check", write("wave.ini", WAVE), keys={"time.k1": 0.8, **keys}, status=2)
    assert f"remove {refused}" in done.stderr


@pytest.mark.parametrize("order", [1, 3, 5])
def test_order_in_space(order):
    arkbolt("converge", write("wave.ini", WAVE), "--in", "space", "--levels", "4",
            keys={"model.epsilon": 1, "grid.order": order, "grid.cells": 20})
    assert last_orders("wave-converge.csv")["bpr353", 1] == pytest.approx(order, abs=0.2)
    assert list(read("wave-converge.nc")["cells"]) == [20, 40, 80, 160]


def test_order_in_both_against_a_reference():
    arkbolt("converge", write("wave.ini", WAVE), "--reference", exact_points(), "--levels", "3",
            "--methods", "ars222", keys={"time.cfl": 0.2, "grid.order": 5})
    stored = read("wave-converge.nc")
    run = solve("wave.ini", {"time.method": "ars222", "grid.order": 5, "grid.cells": 128,
                             "time.step": stored["step"][2], "output.snapshots": 1,
                             "time.implicit": "transport"})
    expected = relative_l1(run["density"][-1], wave_means(128, 0.05))
    assert stored["error"][2] == pytest.approx(expected, rel=1e-4)
    assert stored["order"][2] == pytest.approx(2, abs=0.2)


def test_steady_order_in_space():
    keys = {"time.end": "steady", "model.epsilon": 0.3, "field.potential": "sin(2*pi*x)/4",
            "grid.order": 3}
    arkbolt("converge", write("wave.ini", WAVE), "--levels", "4", keys=keys)
    assert last_orders("wave-converge.csv")["steady", 0.3] > 2.7


def test_round_off_has_no_order():
    arkbolt("converge", write("wave.ini", WAVE), "--levels", "3", keys={"constants.height": 0})
    assert last_orders("wave-converge.csv") == {}
    assert np.isnan(read("wave-converge.nc")["error_flux"]).all()


def test_flux_has_the_order_of_the_pair():
    arkbolt("converge", write("wave.ini", WAVE), "--in", "time", "--methods", "ars222",
            keys={"time.step": 0.006})
    assert read("wave-converge.nc")["order_flux"][3] == pytest.approx(2, abs=0.1)


def test_velocities_converge_to_free_flight():
    # With no collisions the wave's amplitude is exp(-(pi t)^2).
    x = np.linspace(0, 1, 301)
    np.savetxt("free.csv", np.transpose([x, 1 + np.exp(-np.pi**2 / 4) * np.sin(2 * np.pi * x) / 2]))
    keys = {"model.epsilon": 1, "collision.kernel": "1e-12", "time.end": 0.5,
            "grid.rule": "hermite",
            "grid.velocities": 4}
    arkbolt("converge", write("wave.ini", WAVE), "--in", "velocity", "--levels", "3", "--reference",
            "free.csv", keys=keys)
    stored = read("wave-converge.nc")
    assert list(stored["velocities"]) == [4, 8, 16] and set(stored["cells"]) == {32}
    for count, error in zip([4, 8, 16], stored["error"]):
        v, weight = np.polynomial.hermite.hermgauss(count)
        amplitude = weight @ np.cos(np.pi * v) / weight.sum()
        assert error == pytest.approx(abs(amplitude - np.exp(-np.pi**2 / 4)) / np.pi, rel=0.01,
                                      abs=2e-6)


@pytest.mark.parametrize("problem, words, keys, causes", [
    ("slab-diffusive", [], {}, ["The problem holds it down", "boundary layer"]),
    ("well-diffusive", ["--in", "time"], {}, ["The problem holds it down", "smooth periodic wave"]),
    (None, ["--in", "space", "--levels", "3"],
     {"model.epsilon": 1, "initial.density": "abs(x - 0.5) < 0.01 ? 2 : 1", "time.end": 0.002},
     ["The problem holds it down", "between x = 0.4"]),
    (None, ["--in", "time", "--reference", "exact.csv"], {"time.step": 0.001, "grid.cells": 12},
     ["what is not refined"]),
    (None, ["--in", "time"], {"time.step": 0.006}, []),
])
def test_short_order_is_explained(problem, words, keys, causes):
    exact_points()
    path = ROOT / f"problems/{problem}.ini" if problem else write("wave.ini", WAVE)
    printed = " ".join(arkbolt("converge", path, "-o", "study.csv", *words,
                               keys=keys).stdout.split())
    stored = "".join(row["explanation"] for row in read_csv("study.csv"))
    assert all(cause in stored for cause in causes) and stored in printed
    assert bool(stored) == bool(causes)


def test_published_reference_is_read_as_it_stands():
    arkbolt("converge", WELL, "--reference", ROOT / "validation/reference/well-kinetic.csv",
            "--levels", "3", "-o", "study")
    assert read("study")["error"][2] < 1e-5 and Path("study.csv").exists()


SILICON = "[device]\ndoping = 1e15\nfield = 1e4*t\n[time]\nend = 0.1\n"
COARSE = {"grid.directions": 4, "grid.energy_level": 1}


def test_pairs_are_compared_and_converge_with_phonons():
    problem = write("silicon.ini", SILICON)
    arkbolt("compare", problem, "--methods", "ars222,ars443", "--rtol", "1e-4", keys=COARSE)
    for row in read_csv("silicon-compare.csv"):
        assert (row["implicit"], row["halves"]) == ("relaxation", "both")
        assert 0 < float(row["error_flux"]) < 1e-2
    arkbolt("converge", problem, "--methods", "ars222,bpr353", "--levels", "4",
            keys=COARSE | {"time.step": 0.01})
    assert list(read("silicon-converge.nc")["order_flux"][2::4]) == pytest.approx([2, 3], abs=0.25)


def test_ordinates_are_refined_in_direction_and_energy():
    arkbolt("converge", write("silicon.ini", SILICON), "--levels", "3",
            keys={"device.field": 1e4, "time.end": "steady"})
    study = read("silicon-converge.nc")
    assert list(study["velocities"]) == [4, 8, 12]
    assert study["error_flux"][1] < study["error_flux"][0] < 0.05
