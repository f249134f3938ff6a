"""A current-voltage curve, against drift-diffusion in ngspice's device simulator, CIDER."""
import re
import sys
import tempfile
from pathlib import Path

from report import Report, figure, figures
from runs import Runner, least_of_turns, use

VOLTAGES, LAST_VOLTAGE = 41, 2
TOLERANCE = 1e-3  # a device file's default
LIMIT_CELLS = 3840  # CIDER is of second order, so this mesh is within 1e-5 of its limit
MESHES = range(12, LIMIT_CELLS // 2, 6)  # each has a node at both junctions

MOBILITIES = {"relaxation-diode": "models concmob fieldmob",
              "hot-diode": "mobility material=1 electron majority mumax=1323"}
CIRCUIT = """An n+ n n+ diode
V1 1 0 0
D1 1 0 M area=1e-12
.model M numd level=1
+ options resistor
+ x.mesh loc=0 num=1
+ x.mesh loc=0.6 num={nodes}
+ domain num=1 material=1
+ material num=1 silicon permittivity=11.7
+ doping unif n.type conc=2e15 x.l=0 x.h=0.6
+ doping unif n.type conc=4.98e17 x.l=0 x.h=0.1
+ doping unif n.type conc=4.98e17 x.l=0.5 x.h=0.6
+ {mobility}
.options temp=26.85 tnom=26.85
.dc V1 0 {last} {step}
.print dc i(V1)
.end
"""


def run_ngspice(device: str, cells: int) -> tuple[list[float], float]:
    """The currents from the second voltage on, and the seconds. An aborted sweep exits with 0."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "diode.cir").write_text(CIRCUIT.format(
            nodes=cells + 1, mobility=MOBILITIES[device], last=LAST_VOLTAGE,
            step=LAST_VOLTAGE / (VOLTAGES - 1)))
        usage = use(["ngspice", "-b", "diode.cir"], folder, {})
    currents = [float(text) for text in re.findall(r"^\d+\t\S+\t(\S+)", usage.output, re.MULTILINE)]
    if len(currents) != VOLTAGES:
        sys.exit(f"benchmark: ngspice gave {len(currents)} points of {device}:\n{usage.output}")
    return currents[1:], usage.cpu


def coarsest_mesh(device: str) -> int:
    limit, _ = run_ngspice(device, LIMIT_CELLS)
    return next(cells for cells in MESHES
                if all(abs(current / exact - 1) <= TOLERANCE
                       for current, exact in zip(run_ngspice(device, cells)[0], limit)))


def run_sweep(runner: Runner, device: str, width: str) -> float:
    usage = runner.command("sweep", device, {"machine.simd": width},
                           "--vary", f"device.voltage=0:{LAST_VOLTAGE}:{VOLTAGES}")
    if "[inaccurate]" in usage.output or usage.output.count("complete") < VOLTAGES:
        sys.exit(f"benchmark: the sweep of {device} missed its tolerance:\n{usage.output}")
    return usage.cpu


def curves(runner: Runner, report: Report, widths: list[str]) -> tuple[float, float]:
    """Returns the seconds of the first device at the narrowest width, and ngspice's."""
    rows, times = [], []
    for device in MOBILITIES:
        cells = coarsest_mesh(device)
        rival, *own = least_of_turns(lambda: [
            run_ngspice(device, cells)[1], *(run_sweep(runner, device, width) for width in widths)])
        rows.append([f"`{device}`", figures(1e3 * seconds for seconds in own), str(cells),
                     figure(1e3 * rival), figures(seconds / rival for seconds in own)])
        times.append((own[0], rival))
    report.table("curves", ["device", "arkbolt, ms", "ngspice's cells", "ngspice, ms",
                            "arkbolt over ngspice"], rows)
    return times[0]
