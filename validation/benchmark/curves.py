"""Curves against voltage and frequency, and drift-diffusion in ngspice's device simulator."""
import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from benchmark.drawn import PARTS, STANDARD, Diode, draw_diodes
from benchmark.report import Report, figure
from benchmark.runs import Runner, Words, least_of_turns, use

TOLERANCE = 1e-3  # a device file's default
DRAWN = 5
LIMIT_CELLS = 1280 * PARTS  # ngspice is of second order, so this mesh stands for its limit
MESHES = sorted({PARTS * round(2 * 1.05**k) for k in range(125)})  # a node is on each junction

CIRCUIT = """An n+ n n+ diode
V1 1 0 dc {bias} ac 1
D1 1 0 M area=1e-12
.model M numd level=1
+ options resistor
+ x.mesh loc=0 num=1
+ x.mesh loc={diode.length} num={nodes}
+ domain num=1 material=1
+ material num=1 silicon permittivity=11.7
+ doping unif n.type conc={diode.channel} x.l=0 x.h={diode.length}
+ doping unif n.type conc={excess} x.l=0 x.h={junctions[0]}
+ doping unif n.type conc={excess} x.l={junctions[1]} x.h={diode.length}
+ models concmob fieldmob
+ method ac=direct
.options temp=26.85 tnom=26.85
{analysis}
.end
"""


@dataclass(frozen=True)
class Work:
    """The same points, in the words of each side."""
    points: int
    bias: float
    analysis: str
    command: str
    options: tuple[str, str]


CURVE = Work(41, 0, ".dc V1 0 2 0.05\n.print dc i(V1)", "sweep",
             ("--vary", "device.voltage=0:2:41"))
SPECTRUM = Work(31, 1.5, ".ac dec 5 1e6 1.0001e12\n.print ac i(V1)", "admittance",
                ("--frequency", "1MHz:1THz:31"))


def run_ngspice(work: Work, diode: Diode, cells: int) -> tuple[list[complex], float]:
    """The currents from the second point on, and the seconds. An aborted sweep exits with 0."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "diode.cir").write_text(CIRCUIT.format(
            diode=diode, junctions=diode.junctions, excess=diode.contact - diode.channel,
            nodes=cells + 1, bias=work.bias, analysis=work.analysis))
        usage = use(["ngspice", "-b", "diode.cir"], folder)
    rows = re.findall(r"^\d+\t\S+\t([^\s,]+)(?:,\t(\S+))?", usage.output, re.MULTILINE)
    currents = [complex(float(real), float(imaginary or 0)) for real, imaginary in rows]
    return currents[1:] if len(rows) == work.points else [], usage.cpu


def coarsest_mesh(work: Work, diode: Diode) -> int:
    limit, _ = run_ngspice(work, diode, LIMIT_CELLS)
    for cells in MESHES if limit else []:
        currents, _ = run_ngspice(work, diode, cells)
        if currents and all(abs(current / exact - 1) <= TOLERANCE
                            for current, exact in zip(currents, limit)):
            return cells
    sys.exit(f"benchmark: ngspice does not converge on {diode}")


def heat(runner: Runner, work: Work, diode: Diode, scattering: str) -> tuple[float, list[str]]:
    """Our time over ngspice's, and the row."""
    cells = coarsest_mesh(work, diode)
    words: Words = diode.words | {"device.scattering": scattering, "device.voltage": work.bias}
    rival, own = least_of_turns(lambda: [
        run_ngspice(work, diode, cells)[1],
        runner.measured(work.command, "silicon-diode", words, *work.options).cpu], 3)
    return own / rival, [f"`{work.command}`", f"`{scattering}`", diode.title, figure(1e3 * own),
                         f"{cells:,}", figure(1e3 * rival), figure(own / rival)]


def curves(runner: Runner, report: Report, seed: int) -> None:
    drawn = draw_diodes(seed, DRAWN)
    phonons = [heat(runner, CURVE, diode, "phonons") for diode in (STANDARD, drawn[0])]
    relaxation = [heat(runner, CURVE, diode, "relaxation") for diode in (STANDARD, *drawn)]
    spectra = [heat(runner, SPECTRUM, diode, "relaxation") for diode in (STANDARD, drawn[0])]
    report.table("curves", ["command", "model", "channel", "arkbolt, ms", "ngspice's cells",
                            "ngspice, ms", "arkbolt over ngspice"],
                 [row for _, row in (*phonons, *relaxation, *spectra)])
    ratios = [ratio for ratio, _ in relaxation[1:]]
    report.ratio("a curve of 41 points with phonons, on two diodes: arkbolt over ngspice",
                 *(ratio for ratio, _ in phonons))
    report.ratio("the same under `relaxation`, on five drawn diodes: the mean; the worst",
                 mean(ratios), max(ratios))
    report.ratio("31 frequencies under `relaxation`, on two diodes: arkbolt over ngspice",
                 *(ratio for ratio, _ in spectra))
