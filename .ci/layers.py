"""usage: layers.py BUILD FILE...
Fails if one of the files includes a header from above its layer or from inside a discretisation,
shares its name with another, or is in a circle of calls. BUILD holds the compiled objects."""
import json
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path, PurePath
from typing import Iterator, Mapping

ROOT = Path(__file__).resolve().parents[1]

# Folders of plugin/, from the lowest up. Within one, the subfolders rank as its meson.build lists
# them, and its own files come last.
BELOW = ["base", "tables", "core", "nonlinear", "stability", "mesh", "materials"]
DISCRETISATIONS = ["slab", "ordinates"]
ABOVE = ["terminals", "integrate", "model", "analysis"]
STACKS = [*(BELOW + [name] for name in DISCRETISATIONS), BELOW + ABOVE,
          ["base", "io", "driver"], ["base", "mpi"], ["base", "command"]]
CONSTRUCTOR = "model/discretisations.c"  # the one file outside a discretisation that sees it
SHARED = {"command": ["io/result/dataset.h", "core/profile.h"]}  # it compiles these too


def ranked_folders(layer: str) -> list[str]:
    listing = ROOT / "plugin" / layer / "meson.build"
    text = listing.read_text(encoding="utf-8") if listing.exists() else ""
    return [*(f"{layer}/{name}" for name in re.findall(r"^subdir\('(\w+)'\)", text, re.M)), layer]


def allowed_folders() -> dict[str, list[str]]:
    """For each folder, those whose headers it may include."""
    stacks = [[folder for layer in stack for folder in ranked_folders(layer)] for stack in STACKS]
    return {folder: stack[:place + 1] for stack in stacks for place, folder in enumerate(stack)}


def layer_of(path: str) -> str:
    return path.split("/")[0]


def private_includes(text: str) -> list[str]:
    """Those in quotes, and those in angle brackets that start with a layer."""
    found = re.findall(r'^\s*#\s*include\s*(["<])(.*?)[">]', text, re.MULTILINE)
    return [header for mark, header in found
            if mark == '"' or any(layer_of(header) in stack for stack in STACKS)]


def forbidden_includes(sources: Mapping[str, str]) -> Iterator[str]:
    """From each file's text, by its path under plugin/."""
    allowed = allowed_folders()
    for name, text in sources.items():
        folder = str(PurePath(name).parent)
        if folder not in allowed:
            yield f"{name}: its folder is in no layer"
            continue
        for header in private_includes(text):
            if layer_of(header) in DISCRETISATIONS and layer_of(header) != layer_of(name):
                if name != CONSTRUCTOR:
                    yield f"{name}: {header} is private to {layer_of(header)}/"
            elif not (str(PurePath(header).parent) in allowed[folder]
                      or header in SHARED.get(layer_of(name), [])):
                yield f"{name}: {header} is not in its layer or below"


def shared_names(sources: Mapping[str, str]) -> Iterator[str]:
    paths = defaultdict(list)
    for name in sources:
        paths[PurePath(name).name].append(name)
    return (f"one name for {' and '.join(same)}" for same in paths.values() if len(same) > 1)


def calls(build: Path) -> dict[str, set[str]]:
    """For each file of plugin/, the files whose symbols it uses."""
    units = json.loads((build / "compile_commands.json").read_text())
    sources = {unit["output"]: unit["file"].rpartition("plugin/")[2] for unit in units
               if unit["output"].startswith("plugin/")}
    listing = subprocess.run(["nm", "-AgP", *sources], cwd=build, check=True, text=True,
                             stdout=subprocess.PIPE).stdout
    owners, uses = {}, defaultdict(set)
    for output, symbol, kind, *_ in map(str.split, listing.splitlines()):
        source = sources[output.removesuffix(":")]
        if kind == "U":
            uses[source].add(symbol)
        elif kind in "TDRB":
            owners[symbol] = source
    return {source: {owners[symbol] for symbol in symbols if symbol in owners}
            for source, symbols in uses.items()}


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


def main(build: str, *files: str) -> int:
    plugin = ROOT / "plugin"
    sources = {str(path.relative_to(plugin)): path.read_text(encoding="utf-8")
               for path in sorted(plugin.rglob("*.[ch]"))}
    chosen = {str(Path(file).resolve().relative_to(plugin)) for file in files}
    faults = [*forbidden_includes(sources), *shared_names(sources), *circles(calls(Path(build)))]
    faults = [fault for fault in faults if chosen & set(fault.replace(":", " ").split())]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
