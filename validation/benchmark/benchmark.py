"""Times arkbolt against its rivals, and prints Markdown tables. Run it on an idle machine."""
import argparse
import os
import platform
import re
import subprocess
import textwrap
import time
from pathlib import Path

import costs
from curves import curves
from grids import grids
from race import race
from regression import regression
from report import WIDTH_NAMES, Report, figure
from runs import ROOT, Runner
from search import PROBLEMS, Case
from tuning import load_winners, renew_winners

COSTS = {part.__name__: part for part in (grids, costs.epsilon, costs.stiff, costs.solver,
                                          costs.kernels, costs.stages, costs.memory)}
PARTS = ["curves", "race", *COSTS]
PAGES = [ROOT / "README.md", ROOT / "doc/performance.md", ROOT / "doc/performance-tables.md"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True,
                        help="a build folder, configured with -Dbenchmark=true")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cases", nargs="+", choices=list(PROBLEMS), default=list(PROBLEMS),
                        help="the problems of the race")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--publish", action="store_true",
                        help="put the figures of a whole run into the manual and the README")
    action.add_argument("--search", action="store_true",
                        help="search the race's settings anew, into winners.json")
    action.add_argument("--against", type=Path, metavar="BUILD",
                        help="compare time and memory with an earlier build")
    parser.add_argument("--verbose", action="store_true", help="log every run on standard error")
    arguments = parser.parse_args()
    if not (arguments.build / "validation/benchmark/contender").exists():
        parser.error(f"{arguments.build} was not built with -Dbenchmark=true")
    if arguments.against and not (arguments.against / "arkbolt").exists():
        parser.error(f"{arguments.against} is not a build folder of arkbolt")
    if arguments.publish and (arguments.parts, arguments.cases) != (PARTS, list(PROBLEMS)):
        parser.error("--publish needs the whole benchmark, so that the pages show one run")
    return arguments


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def processor_field(name: str) -> str:
    found = re.search(rf"^{name}\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return found[1] if found else ""


def processor_name() -> str:
    family = processor_field("cpu family")
    name = processor_field("model name") or platform.machine()
    return name + (family and f" (family {family})")


def vector_widths() -> list[str]:
    flags = processor_field("flags").split()
    return [name for name, flag in (("avx2", "avx2"), ("avx512", "avx512f"))
            if flag in flags] or ["auto"]


def describe_machine(build: Path, widths: list[str]) -> list[list[str]]:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    ngspice = re.findall(r"ngspice-\d+", output_of("ngspice", "--version"))[:1]
    software = [*output_of(build / "arkbolt", "--version").splitlines()[:2],
                f"PETSc {output_of('pkg-config', '--modversion', 'petsc')}", *ngspice]
    blas = re.findall(r"lib(?:open)?blas\S* => (\S+)",
                      output_of("ldd", build / "validation/benchmark/rivals"))[:1]
    folders = [Path(path).resolve().parent.name for path in blas]
    return [["processor", f"{processor_name()}, {os.cpu_count()} cores"],
            ["figures `a / b`" if len(widths) > 1 else "vectors",
             " / ".join(WIDTH_NAMES[width] for width in widths)],
            ["memory", f"{memory:.0f} GiB"],
            ["system", platform.freedesktop_os_release().get("PRETTY_NAME", "Linux")],
            ["compiler", output_of("cc", "--version").partition("\n")[0]],
            ["software", ", ".join(software)],
            ["BLAS", "".join("the reference one" if name == "blas" else name for name in folders)],
            ["load average at the start", f"{os.getloadavg()[0]:.1f}"]]


def headline(width: str, curve: tuple[float, float], means: dict[str, list[float]],
             cases: int) -> str:
    """The figures of the narrowest vectors, which hold on most processors."""
    points = [
        f"A current-voltage curve of `relaxation-diode`, 41 points to 1e-3, takes "
        f"{figure(curve[0], 2)} s. That is {figure(curve[0] / curve[1], 2)} times as long as "
        "drift-diffusion in ngspice.",
        f"At equal error, a run in time is {figure(means['stock'][0], 2)} times as fast as stock "
        f"ARKODE and {figure(means['petsc'][0], 2)} times as fast as PETSc: the geometric mean of "
        f"{cases} cases, with `time.method = auto` and each rival tuned to each case."]
    return "\n".join([
        f"On one thread of an {processor_name()}, with {WIDTH_NAMES[width]}:", "",
        *(textwrap.fill(point, 100, initial_indent="- ", subsequent_indent="  ")
          for point in points),
        "", "[Performance](doc/performance.md) has the method and the losses."])


def measure(arguments: argparse.Namespace, runner: Runner, cases: list[Case]) -> None:
    report, widths, start = Report(), vector_widths(), time.monotonic()
    machine = describe_machine(arguments.build, widths)
    curve = curves(runner, report, widths) if "curves" in arguments.parts else None
    means = race(report, cases, load_winners(), widths) if "race" in arguments.parts else None
    for name, part in COSTS.items():
        if name in arguments.parts:
            part(runner, report, widths)
    report.table("hardware", ["item", "value"],
                 [*machine, ["duration", f"{time.monotonic() - start:.0f} s"]])
    if curve and means:
        report.text("headline", headline(widths[0], curve, means, len(cases)))
    if arguments.publish:
        report.publish(PAGES)


def main() -> None:
    arguments = parse_arguments()
    with Runner(arguments.build, arguments.verbose) as runner:
        cases = [Case(runner, name, cells) for name in arguments.cases
                 for cells in PROBLEMS[name].meshes]
        if arguments.search:
            renew_winners(cases)
        elif arguments.against:
            with Runner(arguments.build, arguments.verbose, arguments.against) as before:
                regression(runner, before, Report(), vector_widths())
        else:
            measure(arguments, runner, cases)


if __name__ == "__main__":
    main()
