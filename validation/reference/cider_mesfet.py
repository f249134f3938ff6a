"""The drain current of problems/mesfet-relaxation.ini under drift-diffusion, from ngspice's CIDER.
Its contacts are all ohmic, so the gate is one on a film of acceptors too thin to hold any charge,
where the electrons have the density that the barrier gives them."""
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

STATES, THERMAL_VOLTAGE = 2.8e19, 0.025852
GAP = 1.3  # eV: so wide that holes play no part
FILM = 1e-6  # um
CIRCUIT = """A MESFET
VD 1 0 0
VG 2 0 0
Q1 1 2 0 M area=1
.model M nbjt level=2
+ options defw=1e-6
{mesh}
+ domain num=1 material=1
+ material num=1 silicon permittivity=11.7 nc={states} nv={states} eg={gap} deg.dt=0
+ mobility material=1 electron majority mumax=400
+ mobility material=1 electron minority mumax=400
+ electrode num=1 x.l=0.5 x.h=0.6 y.l=0 y.h=0
+ electrode num=2 x.l=0.2 x.h=0.4 y.l=0 y.h=0
+ electrode num=3 x.l=0 x.h=0.1 y.l=0 y.h=0
+ doping uniform n.type conc=1e17 y.l={half} y.h=1
+ doping uniform n.type conc=2e17 x.l=-1 x.h=0.100001 y.l={half} y.h=0.05
+ doping uniform n.type conc=2e17 x.l=0.499999 x.h=1 y.l={half} y.h=0.05
+ doping uniform n.type conc=3e17 x.l=-1 x.h=0.15 y.l=-1 y.h={half}
+ doping uniform n.type conc=3e17 x.l=0.45 x.h=1 y.l=-1 y.h={half}
+ doping uniform p.type conc={acceptors} x.l=0.15 x.h=0.45 y.l=-1 y.h={half}
+ method onecarrier
.options temp=26.85 tnom=26.85
.control
set numdgt=10
alter VG=-0.1173
dc VD 0 1.0001 0.1
print v(1)[10] i(VD)[10]
quit
.endc
.end
"""


def graded(stops: list[float], count: int) -> list[float]:
    """Chebyshev's points between each two stops."""
    shares = (1 - np.cos(np.pi * np.arange(count) / count)) / 2
    return [a + (b - a) * share for a, b in zip(stops, stops[1:]) for share in shares] + stops[-1:]


def on_mesh(count: int) -> float:
    lines = {"x": graded([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6], count),
             "y": [0, *graded([FILM, 0.05, 0.12, 0.2], count)]}
    mesh = "\n".join(f"+ {axis}.mesh loc={place:.9f} num={index + 1}"
                     for axis, places in lines.items() for index, place in enumerate(places))
    acceptors = STATES * np.exp((0.8 - GAP) / THERMAL_VOLTAGE)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mesfet.cir").write_text(CIRCUIT.format(
            mesh=mesh, states=STATES, gap=GAP, half=FILM / 2, acceptors=acceptors))
        done = subprocess.run(["ngspice", "-b", "mesfet.cir"], cwd=folder, capture_output=True,
                              text=True)
    found = [float(value) for value in re.findall(r"\[10\] = (\S+)", done.stdout)]
    if len(found) != 2 or not np.isclose(found[0], 1):
        raise RuntimeError(f"ngspice did not reach 1 V: {done.stdout[-500:]} {done.stderr[-500:]}")
    return -found[1] / 1e-6


def mesfet_current() -> float:
    """In A/m. CIDER's scheme is of second order, so two meshes are extrapolated."""
    coarse, fine = on_mesh(4), on_mesh(8)
    return fine + (fine - coarse) / 3
