"""A device's tables, from the file to the current."""
import numpy as np
import pytest
from driver import arkbolt, read, write

CHARGE = 1.602176634e-19

DIODE = """\
[device]
length = 1
doping = x < 0.1 || x > 0.9 ? 1e18 : 4e16
mass = 0.26
contacts = reservoir
[time]
end = steady
"""


def current(keys, table):
    write("table.txt", table)
    done = arkbolt("run", write("diode.ini", DIODE), "-o", "out.nc", keys=keys)
    assert "warning" not in done.stderr
    return read("out.nc")["current"][-1]


def test_mobility_against_the_field():
    table = ("# mobility in cm2/Vs against the field in kV/cm\nF mu\n"
             "0 1200\n2 1100\n4 930\n6 780\n9 610\n")
    keys = {"device.mobility": "file:table.txt", "device.voltage": 0.5}
    assert current(keys, table) == pytest.approx(31170, rel=0.02)


def test_recorded_voltage():
    table = ("SCOPE1,1,Waveform\nSegments,1,SegmentSize,5\nTime,Ampl\n"
             "-5e-12,0\n0,0\n5e-12,0.05\n1e-11,0.1\n2e-11,0.1\n")
    keys = {"device.voltage": "file:table.txt", "time.end": 20}
    assert current(keys, table) == pytest.approx(7990, rel=0.02)


@pytest.mark.parametrize("table, donors", [
    ("x,N/m3\n0,1e21\n100,1e21\n", 1e15),
    ("depth,Boron concentration,Phosphorus\n0,2e16,1e17\n100,2e16,1e17\n", 8e16),
])
def test_a_long_bar_obeys_ohms_law(table, donors):
    keys = {"device.doping": "file:table.txt", "device.length": 100, "device.mobility": 1000,
            "device.voltage": 0.01}
    np.testing.assert_allclose(current(keys, table), CHARGE * donors * 1000 * 0.01 / 100e-4, 2e-3)


@pytest.mark.parametrize("key, table", [
    ("doping", "x (um),log10 doping (cm-3)\n0,16\n1,16\n"),
    ("doping", "x (um),N x 1e16 (cm-3)\n0,1\n1,1\n"),
    ("mobility", "log field,mobility\n0,1000\n2,1000\n5,100\n"),
    ("mobility", "x,1/mu\n0,0.001\n1,0.001\n"),
])
def test_a_function_of_a_quantity_is_not_taken_for_it(key, table):
    keys = {f"device.{key}": "file:" + write("table.txt", table)}
    refusal = arkbolt("check", write("diode.ini", DIODE), keys=keys, status=2)
    assert "a function of its quantity" in refusal.stderr


@pytest.mark.parametrize("start", ["0\t", "0\t#DIV/0!", "time\tvoltage\n500\t", "0 "])
def test_a_first_row_without_its_value_is_refused(start):
    table = write("table.txt", start + "\n1500\t0.1\n1e5\t0.2\n")
    keys = {"device.voltage": f"file:{table}", "time.end": 1e5}
    refusal = arkbolt("check", write("diode.ini", DIODE), keys=keys, status=2)
    assert "damaged first row" in refusal.stderr


def test_a_lone_number_above_falling_rows_must_count_them():
    rows = "".join(f"{x / 100}\t1e16\n" for x in range(99, -1, -1))
    keys = {"device.doping": "file:table.txt"}
    write("table.txt", "100\n" + rows)
    arkbolt("check", write("diode.ini", DIODE), keys=keys)
    write("table.txt", "1\t\n" + rows)
    assert "line 1" in arkbolt("check", "diode.ini", keys=keys, status=2).stderr
