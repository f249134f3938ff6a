"""Regions of a plane that float behind a gate's barrier."""
import numpy as np
import pytest
from driver import UNMEASURED, arkbolt, solve, write
from test_plane import KT

GATE = "side = top\noxide = 2 nm\nbarrier = 0.2\n"
FILM = ("[device]\ndepth = 0.012\nscattering = relaxation\n[grid]\ncells_y = 3\ndirections = 4\n"
        "[time]\nend = steady\n[contact.source]\nside = left\n")
NODE = FILM + f"[contact.pass]\n{GATE}from = 0.15\nto = 0.3\n"
STORAGE = {**UNMEASURED, "device.length": 0.4, "device.doping": "x < 0.15 || x > 0.3 ? 5e18 : 1e15",
           "contact.drain.side": "bottom", "contact.drain.from": 0.08, "contact.drain.to": 0.12}


@pytest.mark.parametrize("gate, drain", [(-0.2, 0.05), (-1, 0)])
def test_a_storage_node_takes_the_voltage_beyond_its_gate(gate, drain):
    keys = {**STORAGE, "contact.pass.voltage": gate, "contact.drain.voltage": drain}
    node = solve(write("a.ini", NODE), keys)["potential"][0, -1, -1]
    assert node == pytest.approx(drain, abs=1e-3)


@pytest.mark.parametrize("gate", [-0.7, -1])
def test_a_node_whose_leak_is_lost_in_the_errors_fails_with_its_place(gate):
    keys = {**STORAGE, "contact.pass.voltage": gate, "contact.drain.voltage": 0.05}
    done = arkbolt("run", write("a.ini", NODE), "-o", "a.nc", keys=keys, status=1)
    assert "float behind barriers" in done.stderr
    assert 0.3 <= float(done.stderr.split("x = ")[1].split()[0]) <= 0.4


def test_two_like_gates_that_are_off_raise_the_node_between_them_by_kt_ln_2():
    """The first passes 1 - exp(-V / kT) of its saturated current, and the second exp(-V / kT)."""
    text = FILM + "".join(f"[contact.{name}]\n{GATE}from = {start}\nto = {end}\nvoltage = -0.2\n"
                          for name, start, end in [("a", 0.05, 0.35), ("b", 0.45, 0.75)])
    result = solve(write("a.ini", text), {
        **UNMEASURED, "device.length": 0.8, "contact.drain.side": "right",
        "device.doping": "x < 0.05 || x > 0.75 || abs(x - 0.4) < 0.05 ? 5e18 : 1e15",
        "contact.drain.voltage": 0.2})
    node = result["potential"][0, 0, np.searchsorted(result["x"], 0.4)]
    assert node == pytest.approx(KT * np.log(2), abs=2e-3)
