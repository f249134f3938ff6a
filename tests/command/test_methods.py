"""arkbolt methods, table files, and every pair under adaptive steps."""
import functools

import numpy as np
import pytest
from driver import DIODE, UNMEASURED, WELL, arkbolt, printed_table, read_csv, solve, write

BPR353 = """\
[explicit]
0    0    0    0    0
1    0    0    0    0
4/9  2/9  0    0    0
1/4  0    3/4  0    0
1/4  0    3/4  0    0
b = 1/4 0 3/4 0 0
embedding = 1/2 0 0 1/2 0
[implicit]
0     0     0    0     0
1/2   1/2   0    0     0
5/18  -1/9  1/2  0     0
1/2   0     0    1/2   0
1/4   0     3/4  -1/2  1/2
b = 1/4 0 3/4 -1/2 1/2
embedding = 1/2 0 0 1/2 0
"""


@functools.cache
def built_in():
    return {row.pop("method"): row for row in printed_table(arkbolt("methods").stdout)}


def described(text):
    return printed_table(arkbolt("methods", write("pair.txt", text)).stdout)[0]


@pytest.mark.parametrize("name, expected", [
    ("euler", {"order": "1", "embedded": "none", "R(inf)": "0", "diffusion-limit": "yes"}),
    ("ars222", {"order": "2", "embedded": "1", "type": "ARS", "explicit-SA": "yes"}),
    ("ars443", {"order": "3", "type": "ARS", "stages": "5"}),
    ("bpr353", {"order": "3", "embedded": "2", "type": "CK", "R(inf)": "-0.3333"}),
    ("ark436l2sa", {"order": "4", "embedded": "3", "explicit-SA": "no", "implicit-SA": "yes",
                    "diffusion-limit": "no"}),
    ("ark548l2sa", {"order": "5", "embedded": "4", "stages": "8"}),
])
def test_published_properties(name, expected):
    assert {key: built_in()[name][key] for key in expected} == expected


@pytest.mark.parametrize("problem", [WELL, DIODE])
def test_typed_table_is_the_built_in_one(problem):
    assert described(BPR353) == {"method": "pair.txt", **built_in()["bpr353"]}
    typed = solve(problem, {"time.method": "file:pair.txt"})
    np.testing.assert_allclose(typed["f"], solve(problem)["f"], rtol=0, atol=1e-13)


def test_wrong_coefficient_lowers_the_order():
    assert described(BPR353.replace("1/4  0    3/4", "1/4  0    3/5", 1))["order"] == "1"
    assert described(BPR353.replace("4/9  2/9", "5/9  1/9"))["order"] == "2"


def test_table_file_joins_a_comparison():
    write("=mine; 1.txt", BPR353)
    arkbolt("compare", WELL, "--methods", "=mine; 1.txt,bpr353", "--step", "1e-3", "-o", "out.nc")
    mine, ours = read_csv("out.csv")
    assert mine["method"] == "'=mine; 1.txt", "a spreadsheet must not take it for a formula"
    assert float(mine["error"]) == pytest.approx(float(ours["error"]), rel=1e-6)


@pytest.mark.parametrize("old, new, cause", [
    ("4/9  2/9  0    0    0", "4/9 2/9 0 0", "entries"), ("b = 1/4 0 3/4 0 0\n", "", "weights"),
    ("1    0    0    0    0", "1 1 0 0 0", "triangular"), ("5/18", "5/0", "finite")])
def test_malformed_table(old, new, cause):
    done = arkbolt("methods", "file:" + write("pair.txt", BPR353.replace(old, new)), status=2)
    assert "pair.txt" in done.stderr and cause in done.stderr


@pytest.mark.parametrize("epsilon", [1, 0.015, 1e-6])
def test_every_pair_meets_its_tolerance(epsilon):
    keys = {"model.epsilon": epsilon, "time.implicit": "transport", "time.end": 0.03,
            "grid.order": 5, "grid.velocities": 8, **UNMEASURED}
    truth = solve(WELL, {**keys, "time.step": 3e-5})["density"][-1]
    pairs = [name for name, row in built_in().items() if row["embedded"] != "none"]
    assert {"ars222", "bpr353", "ark324l2sa", "ark437l2sa", "ark548l2sab"} <= set(pairs)
    for rtol in [1e-3, 1e-6]:
        for name in pairs:
            run = solve(WELL, {**keys, "time.method": name, "time.rtol": rtol, "time.atol": 1e-12})
            assert np.abs(run["density"][-1] - truth).mean() <= 30 * rtol, (name, rtol)
