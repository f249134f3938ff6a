"""Pictures of admittances, and measured tables over any curve."""
import sys
from pathlib import Path

import numpy as np
import pytest
from driver import BAR, COMMAND, arkbolt, solve, write
from test_plot import words_of

sys.path.append(str(Path(COMMAND).parents[1] / "python"))
from arkbolt.measured import read_measured  # noqa: E402
from arkbolt.pictures import picture  # noqa: E402
from arkbolt.result import BadInput, open_result  # noqa: E402


def points(result, text, **options):
    """What is laid over each panel that gets anything, by the panel's label."""
    files = [open_result(str(Path(result).resolve()), result),
             read_measured(write("m.csv", text), "m.csv")]
    figure = picture(files, **{"show": [], "labels": [], "log": False, "title": None, "size": None,
                               **options})
    return {axes.get_ylabel().split(" (")[0]: line.get_xydata() for axes in figure.axes
            for line in axes.lines if line.get_color() == "black"}


def test_admittance_runs_along_what_has_most_values():
    words = ["admittance", write("a.ini", BAR), "--vary"]
    arkbolt(*words, "device.voltage=0,0.1", "--frequency", "1e9:1e13:5", "-o", "f.nc")
    write("m.csv", "f (GHz),G (kS/cm2)\n1,12\n")
    drawn = words_of("f.nc", "m.csv")
    assert all(word in drawn for word in ["frequency (Hz)", "conductance", "S cm⁻²", "m.csv",
                                          "voltage = 0.1 V"])
    arkbolt(*words, "device.voltage=0:0.1:3", "--frequency", "1MHz", "-o", "v.nc",
            keys={"device.area": 100})
    found = points("v.nc", "Bias (mV);Cp (fF)\n50;2,5\n100;2\n")
    assert list(found) == ["capacitance", "1/capacitance²"]
    assert found["capacitance"] == pytest.approx(np.array([[0.05, 2.5e-9], [0.1, 2e-9]]), abs=0)
    assert found["1/capacitance²"][1, 1] == pytest.approx(2.5e17)
    assert "cannot overlay" in arkbolt("plot", "f.nc", "v.nc", status=2).stderr


def test_tables_as_they_are_saved_give_the_same_points():
    arkbolt("sweep", write("a.ini", BAR), "--vary", "device.voltage=0:0.1:3", "-o", "a.nc",
            keys={"device.area": 100})
    for text in ["voltage,current\n0.05,600\n0.1,1200\n",
                 "0.05 600\n0.1 1200\n",
                 "\ufeffSample 7\r\nI [mA];V [mV]\r\n0,6;50\r\n1,2;100\r\n;\r\n",
                 "Long name\tOther\nV\tµA\n0.05\t600\n0.1\t1200\n".encode("utf-16"),
                 "# U (V)  J (kA cm⁻²)\n0.05  0.6\n0.1  1.2\n",
                 '"V / V","note","J / A/m^2"\n0.05,first,6e6\n0.1,,1.2e7\n']:
        found = points("a.nc", text)
        assert list(found) == ["current"], text
        assert found["current"] == pytest.approx(np.array([[0.05, 600], [0.1, 1200]])), text


def test_profile_and_what_fits_no_panel():
    solve(write("a.ini", BAR))
    found = points("out.nc", "depth (nm),n (m-3),velocity (m/s)\n250,1e22,4000\n")
    assert found["density"][0] == pytest.approx([0.25, 1e16])
    assert found["velocity"][0] == pytest.approx([0.25, 4e5])
    arkbolt("sweep", "a.ini", "--vary", "device.voltage=0,0.1", "-o", "a.nc")
    for text, cause in [("V (V),I (mA)\n1,2\n", "device.area"), ("words\n", "no two columns"),
                        ("V (V),I (furlongs)\n1,2\n", "no panel has two"),
                        ("a,b\n1,2\n", r"voltage \(V\), current \(A cm-2\)")]:
        with pytest.raises(BadInput, match=cause):
            points("a.nc", text)
    assert "give one too" in arkbolt("plot", write("m.csv", "1,2\n"), status=2).stderr
