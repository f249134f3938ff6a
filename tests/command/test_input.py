"""Input as people write it gives the clean result; bad input gets status 2 and its cause."""
import os
import resource
from pathlib import Path

import numpy as np
import pytest
from driver import arkbolt, solve, write

CLEAN = """\
[model]
epsilon = 0.002
[field]
potential = -x^2
[initial]
density = 1 + x
[grid]
cells = 20
velocities = 8
[time]
end = 0.01
method = bpr353
step = 0.001
"""


def edited(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return solve(write(folder / "clean.ini", CLEAN), output=folder / "clean.nc")["f"]


SPELLINGS = {
    "utf-8": "; Größe ≈ 1\n" + CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16le": ("\ufeff" + CLEAN).encode("utf-16-le"),
    "utf-16be": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "latin-1": ("; Größe\n" + CLEAN).encode("latin-1"),
    "crlf": edited("\n", "\r\n"),
    "upper case": CLEAN.upper(),
    "indented": edited("\n", "\n \t "),
    "long lines": "; " + "long " * 300 + "\n" + edited("1 + x", "1 + x" + " + 0" * 300),
    "fortran exponent": edited("0.002", "2.0d-3"),
    "fortran power": edited("x^2", "x**2"),
    "typeset minus": edited("-x", "\u2212x"),
    "double quotes": edited("1 + x", '"1 + x"'),
    "single quotes": edited("bpr353", "'bpr353'"),
    "semicolon comment": edited("0.002", "0.002 ; small"),
    "hash comment": edited("0.002", "0.002 # small"),
    "method": edited("bpr353", "BPR-353"),
    "no last newline": CLEAN.rstrip(),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling(name, clean):
    np.testing.assert_array_equal(solve(write("p.ini", SPELLINGS[name]))["f"], clean)


def test_method_as_the_literature_writes_it():
    assert solve(write("p.ini", edited("bpr353", "ARS(2,2,2)")))["method"] == "ars222"


def test_spaces_and_accents_in_paths(clean):
    os.mkdir("mes données")
    write("mes données/départ 1.txt", "0 1\n1 2\n")
    problem = write("mes données/problème 1.ini", edited("1 + x", "file:départ 1.txt"))
    result = solve(problem, output="mes données/résultat 1.nc")
    np.testing.assert_allclose(result["f"], clean, atol=1e-13)


@pytest.mark.parametrize("table", [
    "0,1\n0.5,1.5\n1,2\n", "0;1\n0.5;1.5\n1;2\n", "0\t1\n0.5\t1.5\n1\t2\n", " 0  1\n.5 1.5\n1 2",
    "The start\nx,density\n\n0,1\n\n1,2\n\n", "1 2\r\n0.5 1.5\r\n0 1\r\n",
])
def test_table(table, clean):
    write("start.txt", table)
    result = solve(write("p.ini", edited("1 + x", "file:start.txt")))
    np.testing.assert_allclose(result["f"], clean, atol=1e-13)


# The file, and what the message must hold besides its name.
BAD = {
    "unknown key": (edited("epsilon", "epsilom"), [":2", "epsilom", "epsilon"]),
    "missing key": (edited("end = 0.01", ""), ["time.end"]),
    "out of range": (edited("0.002", "-1"), [":2", "model.epsilon", "-1"]),
    "repeated key": (CLEAN + "end = 0.02\n", [":14", "time.end", "11"]),
    "decimal comma": (edited("0.001", "0,001"), [":13", "time.step", "0,001", "comma"]),
    "unknown variable": (edited("1 + x", "1 + y"), [":6", "initial.density", "1 + y", '"y"']),
    "not finite": (edited("1 + x", "sqrt(x - 0.5)"), [":6", "initial.density", "sqrt", "finite"]),
    "fractional count": (edited("20", "20.5"), [":8", "grid.cells", "20.5", "whole"]),
    "odd velocities": (edited("= 8", "= 7"), [":9", "grid.velocities", "7", "even"]),
    "negative kernel": (CLEAN + "[collision]\nkernel = 1 - v^2*w^2\n",
                        [":15", "collision.kernel", "1 - v^2*w^2", "negative"]),
    "unsymmetric kernel": (CLEAN + "[collision]\nkernel = 1 + v^2\n",
                           [":15", "collision.kernel", "1 + v^2", "symmetric"]),
    "two fields": (CLEAN + "[poisson]\ngamma = 1\ndoping = 1\n", ["field.potential", "poisson"]),
    "one periodic end": (CLEAN + "[boundary]\nleft = periodic\n", ["boundary.", "periodic"]),
    "short table": (edited("1 + x", "file:short.txt"), [":6", "initial.density", "short.txt"]),
    "absent table": (edited("1 + x", "file:absent.txt"), [":6", "initial.density", "absent.txt"]),
    "two ways to step": (CLEAN + "rtol = 1e-3\n", ["time.step", "time.rtol"]),
    "euler without a step": (edited("bpr353\nstep = 0.001", "euler"), ["euler", "time.step"]),
    "unknown method": (edited("bpr353", "rk4"), [":12", "time.method", "rk4"]),
    "huge grid": (edited("20", "1e12"), [":8", "grid.cells", "1e12"]),
    "deep nesting": (edited("1 + x", "(" * 2000 + "1" + ")" * 2000), [":6", "initial.density"]),
    "huge expression": (edited("1 + x", "1" + "+0" * 200000), [":6"]),
    "binary": (bytes(range(256)) * 4, []),
    "empty": ("", ["model.epsilon"]),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_input(name):
    text, parts = BAD[name]
    write("short.txt", "0 1\n0.5 1\n")
    write("out.nc", "an earlier result")
    done = arkbolt("run", write("bad.ini", text), "-o", "out.nc", status=2)
    assert [part for part in ["bad.ini", *parts] if part not in done.stderr] == [], done.stderr
    assert not done.stdout and Path("out.nc").read_text() == "an earlier result"


@pytest.mark.parametrize("words", [
    ["check"], ["compare"], ["converge"], ["sweep", "--vary", "model.epsilon=0.1:1:3"]])
def test_every_command_refuses_a_bad_problem(words):
    done = arkbolt(*words, write("bad.ini", BAD["odd velocities"][0]), status=2)
    assert "grid.velocities" in done.stderr and os.listdir() == ["bad.ini"]


def used_little_memory():
    """No command so far has held half of a state on 1e7 cells and 16 velocities."""
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 < 1e7 * 16 * 8 / 2


@pytest.mark.parametrize("keys, place", [
    ({"initial.density": "1/(x - 0.5)"}, "x = 0.5"),
    ({"initial.density": "x < 1 || v < 3 ? 1 : 1/0"}, "x = 1, v = 3."),
    ({"field.potential": "log(1 - x)"}, "x = 1"),
    ({"model.source": "rho*log(0.75 - x)"}, "x = 0.75, rho = 1.75"),
    ({"boundary.right": "sqrt(1 - v)"}, "v = 1."),
    ({"poisson.doping": "log(x)", "poisson.gamma": 1, "field.potential": ""}, "x = 0"),
    ({"poisson.bias": "1/t", "poisson.doping": 1, "poisson.gamma": 1, "field.potential": ""},
     "t = 0"),
])
def test_function_is_refused_before_a_huge_grid_is_allocated(keys, place):
    done = arkbolt("run", write("p.ini", CLEAN), status=2,
                   keys={"grid.cells": 1e7, "grid.velocities": 16, **keys})
    key, value = next(iter(keys.items()))
    assert f"{key} = {value}: {key} is not finite at {place}" in done.stderr
    assert used_little_memory()


def test_function_is_accepted_if_finite_where_it_is_used():
    arkbolt("check", write("p.ini", CLEAN), keys={
        "grid.cells": 1001, "initial.density": "x*sqrt(1 - x)", "boundary.left": "sqrt(v)",
        "field.potential": "x == 0.123 ? 1/0 : 0", "model.source": "(v/v)*rho"})


def test_restart_is_refused_before_a_huge_grid_is_allocated():
    solve(write("p.ini", CLEAN))
    for old, cause in [("out.nc", "grid.cells = 20, not 10000000"), ("p.ini", "damaged")]:
        done = arkbolt("run", "p.ini", "--restart", old, status=2,
                       keys={"grid.cells": 1e7, "grid.velocities": 16})
        assert cause in done.stderr and used_little_memory()


def test_huge_file():
    with open("huge.ini", "wb") as stream:
        stream.truncate(1 << 32)
    assert "huge.ini" in arkbolt("run", "huge.ini", status=2).stderr


@pytest.mark.parametrize("damage", [
    lambda data: b"", lambda data: b"not a result", lambda data: data[:200],
    lambda data: data[:len(data) // 20]])
def test_damaged_restart(damage):
    solve(write("p.ini", CLEAN))
    kept = Path("out.nc").read_bytes()
    write("old.nc", damage(kept))
    done = arkbolt("run", "p.ini", "--restart", "old.nc", "-o", "out.nc", status=2)
    assert "old.nc" in done.stderr and Path("out.nc").read_bytes() == kept


@pytest.mark.parametrize("key, value", [
    ("grid.cells", 40), ("grid.velocities", 16), ("grid.rule", "hermite"), ("grid.x_max", 2),
    ("time.end", 0.005)])
def test_restart_that_does_not_fit(key, value):
    solve(write("p.ini", CLEAN))
    kept = Path("out.nc").read_bytes()
    done = arkbolt("run", "p.ini", "--restart", "out.nc", "-o", "out.nc", keys={key: value},
                   status=2)
    assert "out.nc" in done.stderr and key in done.stderr
    assert Path("out.nc").read_bytes() == kept
