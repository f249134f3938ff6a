"""usage: layers.py BUILD
Fails on an include that points up the layers, on two source files with one name, and on files that
call each other in a circle. BUILD holds the compiled objects."""
import json
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Iterator, Mapping

ROOT = Path(__file__).resolve().parents[1]
MODULE = ["base", "slab/velocity", "slab/space", "slab/model", "slab/diagnose", "slab/solve", "tables", "stability",
          "arkode",
          "measure"]
FILES = ["io/text", "io/problem", "io/result"]
COMMAND = ["command/support", "command/simulation", "command/study", "command/plot", "command/commands"]
# Each part's folders from the lowest up, after those that it borrows. The command has its own copy
# of `measure`, which reaches the module through the plugin's table.
STACKS = [MODULE, ["base", *FILES], ["base", "measure", *COMMAND]]
ALLOWED = {folder: stack[:place + 1] for stack in reversed(STACKS)
           for place, folder in enumerate(stack)}


def upward_includes(sources: Mapping[str, str]) -> Iterator[str]:
    """From each file's text, by its path under plugin/."""
    for name, text in sources.items():
        folder = str(Path(name).parent)
        if folder not in ALLOWED:
            yield f"{name}: its folder is in no layer"
            continue
        for header in re.findall(r'^\s*#\s*include\s+"(.*)"', text, re.MULTILINE):
            if str(Path(header).parent) not in ALLOWED[folder]:
                yield f"{name}: {header} is not in its layer or below"


def shared_names(sources: Mapping[str, str]) -> Iterator[str]:
    paths = defaultdict(list)
    for name in sources:
        paths[Path(name).name].append(name)
    return (f"one name for {' and '.join(same)}" for same in paths.values() if len(same) > 1)


def calls(build: Path) -> dict[str, set[str]]:
    """For each file of plugin/, the files whose symbols it uses."""
    owners, uses = {}, defaultdict(set)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if not entry["output"].startswith("plugin/"):
            continue
        listing = subprocess.run(["nm", "-gP", build / entry["output"]], check=True, text=True,
                                 stdout=subprocess.PIPE).stdout
        for symbol, kind, *_ in map(str.split, listing.splitlines()):
            if kind == "U":
                uses[entry["file"]].add(symbol)
            elif kind in "TDRB":
                owners[symbol] = entry["file"]
    return {file: {owners[symbol] for symbol in symbols if symbol in owners}
            for file, symbols in uses.items()}


def circles(graph: Mapping[str, set[str]]) -> Iterator[str]:
    rest = {file: set(callees) for file, callees in graph.items()}
    while True:
        try:
            TopologicalSorter(rest).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            yield "a circle of calls: " + " -> ".join(circle)
            rest[circle[0]].remove(circle[1])


def main() -> int:
    plugin = ROOT / "plugin"
    sources = {str(path.relative_to(plugin)): path.read_text(encoding="utf-8")
               for path in sorted(plugin.rglob("*.[ch]"))}
    faults = [*upward_includes(sources), *shared_names(sources), *circles(calls(Path(sys.argv[1])))]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
