"""Drift-diffusion currents and admittances from CIDER, the device simulator in ngspice."""
import subprocess
import tempfile
from pathlib import Path
from typing import Sequence

import numpy as np

from reference.solver import Array, Function

AREA = 1e-12  # m^2; without one, a sweep can abort
LARGEST_STEP = 0.1  # V, between two operating points
INTERVALS = 400  # of the coarser of two equal meshes
# Silicon at 300 K, with none of CIDER's models but drift and diffusion at a constant mobility.
# Without x.low and x.high, it would mirror the doping's table about the middle of the device.
CIRCUIT = """A diode
V1 1 0 dc {bias} ac 1
D1 1 0 M area={area}
.model M numd level=1
+ options resistor
+ x.mesh loc=0 num=1
+ x.mesh loc={length} num={nodes}
+ domain num=1 material=1
+ material num=1 silicon permittivity=11.7
+ mobility material=1 electron majority mumax={mobility}
+ doping ascii n.type infile=doping.txt x.low=0 x.high=0
+ method ac=direct
.options temp=26.85 tnom=26.85 reltol=1e-8
.control
set numdgt=12
{sweeps}
quit
.endc
.end
"""


def sweep_to(end: float) -> str:
    """Prints the last voltage too, since ngspice ends with status 0 after a sweep that aborts."""
    step = end / np.ceil(abs(end) / LARGEST_STEP)
    return (f"dc V1 0 {end + step / 1000} {step}\nlet last = length(i(V1)) - 1\n"
            "let volts = v(1)[last]\nlet amperes = i(V1)[last]\nprint volts amperes")


def simulate(length: float, doping: Function, mobility: float, intervals: int, commands: str,
             bias: float = 0) -> "subprocess.CompletedProcess[str]":
    x = np.linspace(0, length, intervals + 1)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "diode.cir").write_text(CIRCUIT.format(
            area=AREA, length=length, nodes=len(x), mobility=mobility, bias=bias, sweeps=commands))
        rows = np.c_[x, doping(x)]  # a last row beyond the end keeps round-off inside the table
        np.savetxt(Path(folder, "doping.txt"), np.vstack([rows, rows[-1] * [2, 1]]),
                   header=str(len(x) + 1), comments="")
        return subprocess.run(["ngspice", "-b", "diode.cir"], cwd=folder, capture_output=True,
                              text=True, check=True)


def on_mesh(length: float, doping: Function, mobility: float, voltages: Sequence[float],
            intervals: int) -> Array:
    done = simulate(length, doping, mobility, intervals, "\n".join(map(sweep_to, voltages)))
    volts, amperes = (np.array([float(line.split("=")[1]) for line in done.stdout.splitlines()
                                if line.startswith(name)]) for name in ("volts", "amperes"))
    if len(volts) != len(voltages) or not np.allclose(volts, voltages):
        raise RuntimeError(f"ngspice reached {volts} V, of {voltages}: {done.stderr}")
    return np.asarray(-amperes / (1e4 * AREA))


def currents(length: float, doping: Function, mobility: float, voltages: Sequence[float]) -> Array:
    """In A/cm^2, at each voltage on the right contact, for a length in um, a doping in cm^-3 and a
    mobility in cm^2/(V s). CIDER's scheme is of second order, so two meshes are extrapolated."""
    coarse, fine = (on_mesh(length, lambda x: doping(length - x), mobility, voltages, intervals)
                    for intervals in (INTERVALS, 2 * INTERVALS))
    return np.asarray(fine + (fine - coarse) / 3)


def admittances(length: float, doping: Function, mobility: float, voltage: float,
                frequencies: Sequence[float]) -> tuple[Array, Array]:
    """The conductance in S/cm^2 and the capacitance in F/cm^2, in the same way."""
    commands = "\n".join(f"ac lin 1 {frequency} {frequency}\nlet y = -i(V1)\nprint y"
                         for frequency in frequencies)
    runs = (simulate(length, lambda x: doping(length - x), mobility, intervals, commands, voltage)
            for intervals in (INTERVALS, 2 * INTERVALS))
    coarse, fine = (np.array([line.split("=")[1].split(",") for line in done.stdout.splitlines()
                              if line.startswith("y =")], float) for done in runs)
    if not len(coarse) == len(fine) == len(frequencies):
        raise RuntimeError(f"ngspice found no operating point at {voltage} V")
    real, imaginary = (fine + (fine - coarse) / 3).T / (1e4 * AREA)
    return real, imaginary / (2 * np.pi * np.array(frequencies))
