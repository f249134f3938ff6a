"""Times arkbolt against its rivals, and prints Markdown tables. Run it on an idle machine."""
import argparse
import os
import platform
import re
import subprocess
import textwrap
import time
from pathlib import Path

from benchmark import costs
from benchmark.curves import curves
from benchmark.grids import grids
from benchmark.kernels import kernels, limits
from benchmark.particles import particles, renew_ensembles
from benchmark.race import race
from benchmark.report import Report, figure
from benchmark.runs import ROOT, Runner
from benchmark.scaling import scaling
from benchmark.search import Case, problems
from benchmark.tuning import load_winners, renew_winners

SEED = 1  # of the drawn diodes
COSTS = {part.__name__: part for part in (
    kernels, limits, scaling, grids, costs.epsilon, costs.stiff, costs.solver, costs.stages,
    costs.memory)}
PARTS = ["particles", "curves", "race", *COSTS]
PAGES = [ROOT / "README.md", ROOT / "doc/performance.md", ROOT / "doc/performance-tables.md"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("./quickstart benchmark", description=__doc__)
    parser.add_argument("--build", type=Path, required=True,
                        help="a build folder, configured with -Dbenchmark=true")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cases", nargs="+", help="the problems of the race in time")
    parser.add_argument("--seed", type=int, default=SEED,
                        help="draws other diodes; the race in time then needs --search first")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--publish", action="store_true",
                        help="put the figures of a whole run into the manual and the README")
    action.add_argument("--search", action="store_true",
                        help="search and store the rivals' settings for `particles` and `race`")
    parser.add_argument("--verbose", action="store_true", help="log every run on standard error")
    arguments = parser.parse_args()
    if not (arguments.build / "validation/benchmark/contenders").exists():
        parser.error(f"{arguments.build} was not built with -Dbenchmark=true")
    if not set(arguments.cases or []) <= set(problems(arguments.seed)):
        parser.error(f"the cases are {', '.join(problems(arguments.seed))}")
    if arguments.publish and (arguments.parts != PARTS or arguments.cases):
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


def describe_machine(build: Path) -> list[list[str]]:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    ngspice = re.findall(r"ngspice-\d+", output_of("ngspice", "--version"))[:1]
    software = [*output_of(build / "arkbolt", "--version").splitlines()[:2],
                f"PETSc {output_of('pkg-config', '--modversion', 'petsc')}", *ngspice]
    blas = re.findall(r"lib(?:open)?blas\S* => (\S+)",
                      output_of("ldd", build / "validation/benchmark/contenders"))[:1]
    folders = [Path(path).resolve().parent.name for path in blas]
    return [["processor", f"{processor_name()}, {os.cpu_count()} cores"],
            ["widest vectors", "AVX-512" if "avx512f" in processor_field("flags") else "AVX2"],
            ["memory", f"{memory:.0f} GiB"],
            ["system", platform.freedesktop_os_release().get("PRETTY_NAME", "Linux")],
            ["compiler", output_of("cc", "--version").partition("\n")[0]],
            ["software", ", ".join(software)],
            ["BLAS", "".join("the reference one" if name == "blas" else name for name in folders)],
            ["load average at the start", f"{os.getloadavg()[0]:.1f}"]]


def headline(times: dict[str, tuple[float, float]]) -> str:
    """The first device, and that where we lead least."""
    def sentence(title: str) -> str:
        rival, own = times[title]
        ratio = (f"{figure(rival / own, 2)} times as fast as" if own < rival else
                 f"{figure(own / rival, 2)} times as long as")
        return f"{title} takes {figure(own, 2)} s, {ratio} Monte Carlo's {figure(rival, 2)} s."

    least = min(times, key=lambda title: times[title][0] / times[title][1])
    points = [f"With phonons, {sentence(next(iter(times)))}", f"At the worst, {sentence(least)}"]
    return "\n".join([
        f"On one thread of an {processor_name()}, with the estimate of the error:", "",
        *(textwrap.fill(point, 100, initial_indent="- ", subsequent_indent="  ")
          for point in points)])


def measure(arguments: argparse.Namespace, runner: Runner, cases: list[Case]) -> None:
    report, start = Report(), time.monotonic()
    machine = describe_machine(arguments.build)
    if "particles" in arguments.parts:
        report.text("headline", headline(particles(runner, report)))
    if "curves" in arguments.parts:
        curves(runner, report, arguments.seed)
    if "race" in arguments.parts:
        race(report, cases, load_winners())
    for name, part in COSTS.items():
        if name in arguments.parts:
            part(runner, report)
    report.table("hardware", ["item", "value"],
                 [*machine, ["duration", f"{time.monotonic() - start:.0f} s"]])
    report.table("summary", ["work", "ratio"], report.summary)
    if arguments.publish:
        report.publish(PAGES)


def main() -> None:
    arguments = parse_arguments()
    with Runner(arguments.build, arguments.verbose) as runner:
        cases = [Case(runner, key, problem) for key, problem in problems(arguments.seed).items()
                 if key in (arguments.cases or [key])]
        if not arguments.search:
            measure(arguments, runner, cases)
        if arguments.search and "particles" in arguments.parts:
            renew_ensembles(runner)
        if arguments.search and "race" in arguments.parts:
            renew_winners(cases)


if __name__ == "__main__":
    main()
