"""The equations on numpy arrays, and the manual's examples."""
import os
import re

import arkbolt
import driver
import numpy as np
import pytest
from driver import ROOT, UNMEASURED, WELL, relative_l1, wave_means
from shared import BAR, WAVE, by_command

SWITCHED = {"time.end": 0.2, "device.voltage": "t", "device.doping": "1e16*(1 + x)"}


@pytest.mark.filterwarnings("ignore:.*time.implicit = diffusion")
@pytest.mark.parametrize("implicit", ["none", "relaxation", "diffusion", "transport"])
def test_the_stage_solves_its_equation(implicit):
    model = arkbolt.Model(BAR, {**SWITCHED, "time.implicit": implicit})
    known = model.initial_state()
    for t, gamma in [(0.1, 0.01), (0.2, 0.01), (0.2, 1e-3), (0.2, 0)]:
        stage = model.solve_stage(t, gamma, known)
        assert relative_l1(stage - gamma * model.implicit_rhs(t, stage), known) < 1e-9
        known = stage + 1e-4 * model.explicit_rhs(t, stage)


def test_a_stiff_stage_is_a_step_of_the_diffusion_limit():
    model = arkbolt.Model(WAVE, {"time.implicit": "transport"})
    stage = model.solve_stage(0.05, 0.05, model.initial_state())
    damped = 1 + (wave_means(32, 0) - 1) / (1 + 0.05 * 2 * np.pi**2)
    assert relative_l1(model.get("density", 0.05, stage), damped) < 1e-4
    assert model.stable_step(0, stage) == np.inf


def test_a_device_has_the_units_of_its_result():
    keys = {**SWITCHED, "time.implicit": "none", "time.rtol": 1e-8}
    result = by_command("run", driver.write("bar.ini", driver.BAR), keys=keys)
    model = arkbolt.Model(BAR, keys)
    state = model.initial_state()
    for name in ("x", "face", "v", "doping", "x_bounds"):
        assert np.array_equal(model.get(name, 0, state), result[name])
    for name in ("density", "f", "mass"):
        assert np.array_equal(model.get(name, 0, state), result[name][0])
    steps = int(8 * model.end / model.stable_step(0, state))
    h = model.end / steps
    for t in h * np.arange(steps):
        state += h * model.explicit_rhs(t + h / 2, state + h / 2 * model.explicit_rhs(t, state))
    assert model.end == pytest.approx(0.2)
    assert model.get("current", 0.2, state) == pytest.approx(float(result.current[-1]), rel=1e-3)


def test_failures_name_their_cause():
    model = arkbolt.Model(WELL, {"model.source": "sqrt(1 - t)"})
    state = model.initial_state()
    with pytest.raises(RuntimeError, match="source"):
        model.explicit_rhs(2, state)
    with pytest.raises(ValueError, match="density, flux"):
        model.get("steps", 0, state)
    with pytest.raises(ValueError, match=f"{state.size} values"):
        model.explicit_rhs(0, state[1:])
    with pytest.raises(RuntimeError):
        model.diagnose(0.01, 1e30 * state * np.cos(np.arange(state.size)))
    assert np.isfinite(model.explicit_rhs(0, state)).all()


def test_the_manual_runs():
    os.symlink(ROOT / "problems", "problems")
    names = {}
    for block in re.findall(r"^```python\n(.*?)^```", (ROOT / "doc/python.md").read_text(),
                            re.M | re.S):
        exec(block, names)
    assert os.path.getsize("on.png") > 0
    assert names["mobility"] == pytest.approx(1100, rel=1e-2)
    tight = by_command("run", WELL, keys={"time.rtol": 1e-9, **UNMEASURED}).density.values[-1]
    errors = [relative_l1(found, tight) for found in (names["density"], names["integrate"](160))]
    assert errors[0] < 1e-3 and np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)
