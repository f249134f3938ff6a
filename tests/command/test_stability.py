"""arkbolt stability, and the warning unstable-step beside it."""
import re
import subprocess

import numpy as np
import pytest
from driver import (DIODE, ROOT, SANITIZED, WAVE, WELL, arkbolt, command_line, read, read_csv,
                    solve, write)

SLAB = "[model]\nepsilon = 1e-8\n[grid]\ncells = 40\nvelocities = 8\n[time]\nend = 1\n"

# ARK2 of Giraldo, Kelly and Constantinescu (2013), whose explicit half is not stiffly accurate.
ARK2 = """\
g = 1 - 1/sqrt(2)
d = 1/(2*sqrt(2))
a = (3 + 2*sqrt(2))/6
[explicit]
0, 0, 0
2*g, 0, 0
1 - a, a, 0
b = d, d, g
[implicit]
0, 0, 0
g, g, 0
d, d, g
b = d, d, g
"""

# Forward Euler beside the theta method, which is not A-stable at theta = 1/4.
THETA = "[explicit]\n0, 0\n1, 0\nb = 1, 0\n[implicit]\n0, 0\n0.75, 0.25\nb = 0.75, 0.25\n"


def analysed(problem, *words, keys=None):
    done = arkbolt("stability", problem, "-o", "map.nc", *words, keys=keys)
    return {**read("map.nc"), "printed": " ".join(done.stdout.split())}


def listed(values):
    return ",".join(map(repr, values))


def upwind_eigenvalues(cells, velocities):
    """Of first-order upwinding with relaxation at eps = 1, between periodic ends."""
    v, weight = np.polynomial.hermite.hermgauss(velocities)
    collisions = np.outer(np.ones(velocities), weight / weight.sum()) - np.eye(velocities)
    return np.concatenate([
        np.linalg.eigvals(collisions - np.diag(cells * abs(v) * (1 - np.exp(-1j * np.sign(v) * k))))
        for k in 2 * np.pi * np.arange(cells) / cells])


@pytest.mark.parametrize("splitting, factor", [
    ("none", lambda z: 1 + z), ("transport", lambda z: (1 + 0.75 * z) / (1 - 0.25 * z))])
def test_radius_is_that_of_the_fourier_modes(splitting, factor):
    steps = [0.002, 0.012, 0.03, 0.5]
    keys = {"model.epsilon": 1, "grid.rule": "hermite", "grid.order": 1, "grid.tolerance": "off"}
    found = analysed(write("wave.ini", WAVE), "--methods", write("theta.txt", THETA), "--implicit",
                     splitting, "--step", listed(steps), keys=keys)
    expected = [abs(factor(step * upwind_eigenvalues(32, 8))).max() for step in steps]
    assert expected[0] == pytest.approx(1) and expected[-1] > 2
    np.testing.assert_allclose(found["radius"], expected, rtol=1e-7)
    assert list(found["step"]) == steps and set(found["epsilon"]) == {1}


@pytest.mark.parametrize("splitting", ["diffusion", "transport"])
def test_walls_set_the_slowest_decay(splitting):
    steps = np.array([1e-3, 0.1, 10])
    found = analysed(write("slab.ini", SLAB), "--methods", "euler", "--implicit", splitting,
                     "--step", listed(steps.tolist()), keys={"grid.order": 5})
    np.testing.assert_allclose(found["radius"], 1 / (1 + steps * np.pi**2 / 2), rtol=1e-5)
    assert "linearised" not in found["printed"]


def test_poisson_is_linearised_about_the_steady_state():
    # The dielectric relaxation, at the rate density / gamma, is explicit.
    steps = np.array([0.001, 0.05])
    keys = {"poisson.gamma": 0.01, "poisson.doping": 1, "initial.density": 3, "grid.order": 5}
    found = analysed(write("slab.ini", SLAB), "--methods", "euler", "--implicit", "diffusion",
                     "--step", listed(steps.tolist()), keys=keys)
    np.testing.assert_allclose(found["radius"], abs(1 - 100 * steps) / (1 + steps * np.pi**2 / 2),
                               rtol=1e-4)
    assert "linearised about the steady state" in found["printed"]


def test_without_a_steady_state_the_initial_one_serves():
    keys = {"model.source": "1 + rho^2", "constants.height": 0, "grid.cells": 12}
    found = analysed(write("wave.ini", WAVE), "--methods", "euler", "--step", "1e-4,2e-4",
                     keys=keys)
    np.testing.assert_allclose(found["radius"], 1 / (1 - 2 * found["step"]), rtol=1e-8)
    assert "about its initial state" in found["printed"] and "exp(2 t)" in found["printed"]


def test_default_steps_find_the_edge():
    # Forward Euler on the collisions is stable up to 2 eps^2.
    keys = {"grid.cells": 12, "grid.velocities": 4, "grid.order": 1}
    found = analysed(write("wave.ini", WAVE), "--methods", "euler", "--implicit", "none", "--eps",
                     "1e-5:1e-4:2", keys=keys)
    edges = [float(edge) for edge in re.findall(r"#+ up to (\S+)", found["printed"])]
    assert edges == pytest.approx([2e-8, 2e-10], rel=0.035)
    assert len(read_csv("map.csv")) == len(found["radius"])
    arkbolt("plot", "map.nc", "-o", "map.svg")
    assert "euler, none" in open("map.svg", encoding="utf-8").read()


def warning_of(done):
    return next((line for line in done.stderr.splitlines() if "[unstable-step]" in line), "")


@pytest.mark.parametrize("problem, keys", [
    ("wave.ini", {"time.method": "file:ark2.txt", "time.implicit": "diffusion", "time.step": step,
                  "model.epsilon": 1e-6, "grid.cells": 100})
    for step in ([5e-3] if SANITIZED else [5e-3, 1e-4, 2e-5])] + [
    (ROOT / "problems/well-diffusive.ini", {"time.method": "ark436l2sa", "time.step": 0.00125})])
def test_warning_names_the_pair_and_its_advice_works(problem, keys):
    write("wave.ini", WAVE)
    write("ark2.txt", ARK2)
    warning = warning_of(arkbolt("run", problem, keys=keys, status=1))
    radius = analysed(problem, "--step", keys["time.step"], keys=keys)["radius"][0]
    assert float(re.search(r"by ([\d.]+)\.", warning)[1]) == pytest.approx(radius, rel=1e-3)
    assert "The pair is the cause: time.method = bpr353" in warning
    shorter = float(re.search(r", (\S+), is stable", warning)[1])
    for change in [{"time.method": "bpr353"}, {"time.implicit": "transport"},
                   {"time.step": shorter}]:
        advised = {**keys, **change, "grid.tolerance": "off"}
        advised["time.end"] = 300 * advised["time.step"]
        assert not warning_of(arkbolt("run", problem, keys=advised))


@pytest.mark.parametrize("problem, method, cfl, unstable", [
    (WELL, "ars222", 0.8, False), (WELL, "ars222", 1.1, True), (WELL, "ark436l2sa", 1.5, False),
    (DIODE, "bpr353", 0.2, False), (DIODE, "bpr353", 0.4, True)])
def test_radius_warning_and_run_agree(problem, method, cfl, unstable):
    """At 1.1, ars222 is stable with WENO's linear weights, but not with those that a wall gives."""
    step = cfl / 50 / (np.polynomial.hermite.hermgauss(16)[0][-1] if problem == WELL else 1)
    keys = {"time.method": method, "time.step": step, "time.end": 300 * step,
            "grid.tolerance": "off"}
    assert (analysed(problem, "--step", step, keys=keys)["radius"][0] > 1) == unstable
    assert bool(warning_of(arkbolt("check", problem, keys=keys))) == unstable
    assert bool(warning_of(arkbolt("run", problem, keys=keys, status=int(unstable)))) == unstable


def test_swing_that_the_radius_misses_is_warned_of():
    keys = {"poisson.gamma": 0.05, "poisson.doping": "1 - 0.5*sin(pi*x)^2", "model.epsilon": 4.9e-5,
            "grid.cells": 12, "grid.velocities": 6, "grid.tolerance": "off", "time.end": 4.36,
            "time.step": 0.0218, "time.method": "ark548l2sab", "time.implicit": "diffusion"}
    assert analysed(write("slab.ini", SLAB), "--step", 0.0218, keys=keys)["radius"][0] < 1
    done = subprocess.run(command_line("run", "slab.ini", keys=keys), capture_output=True,
                          text=True)
    assert "swing" in warning_of(done)  # the swing is chaotic, and may or may not end the run


def test_rough_disturbance_is_warned_of_when_it_shows():
    keys = {"model.epsilon": 1, "grid.rule": "hermite", "grid.tolerance": "off", "time.end": 2,
            "time.method": "ars222", "time.implicit": "relaxation", "time.cfl": 1.1}
    found = analysed(write("wave.ini", WAVE), "--step", 1.1 / 32 / 2.9306, keys=keys)
    assert found["radius"][0] == 1 and found["rough"][0] > 1.1
    assert solve("wave.ini", {**keys, "constants.height": 1e-3})["warnings"] == ""
    jump = {**keys, "initial.density": "x < 0.5 ? 1 : 0"}
    assert "rough" in warning_of(arkbolt("run", "wave.ini", keys=jump, status=1))


@pytest.mark.parametrize("words, cause", [
    (["--step", "0"], "positive"), (["--step", "1e-3:1"], "FROM:TO:COUNT"),
    (["--eps", "1e-3:1:1"], "--eps"), (["--methods", "rk4"], "rk4"),
    (["--implicit", "all"], "--implicit"), (["--eps", "1e-20"], "model.epsilon")])
def test_bad_request(words, cause):
    assert cause in arkbolt("stability", write("wave.ini", WAVE), *words, status=2).stderr
