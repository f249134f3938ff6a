"""usage: strict.py BUILD SOURCE...
Checks each source with the build's own command and the strict warnings as errors. They all come
from the compiler's front end, so no code is generated."""
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

STRICT = ["-Wshadow", "-Wconversion", "-Wstrict-prototypes", "-Wmissing-prototypes", "-Wvla",
          "-Werror", "-fsyntax-only"]


def passes(unit: dict[str, str]) -> bool:
    words = shlex.split(unit["command"])
    command = [*words[:words.index("-MD")], *STRICT, unit["file"]]
    return subprocess.run(command, cwd=unit["directory"]).returncode == 0


def source_of(unit: dict[str, str]) -> Path:
    return Path(unit["directory"], unit["file"]).resolve()


def main(build: str, *sources: str) -> int:
    wanted = {Path(source).resolve() for source in sources}
    units = [unit for unit in json.loads(Path(build, "compile_commands.json").read_text())
             if source_of(unit) in wanted]  # a kernel has several
    unbuilt = wanted - set(map(source_of, units))
    for source in sorted(unbuilt):
        print(f"{source}: no target compiles it")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return int(not all(list(pool.map(passes, units))) or bool(unbuilt))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
