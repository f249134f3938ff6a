"""usage: objects.py BUILD SOURCE...: print the objects that the build makes from the sources."""
import json
import sys
from pathlib import Path


def main(build: str, *sources: str) -> None:
    wanted = {Path(source).resolve() for source in sources}
    for entry in json.loads(Path(build, "compile_commands.json").read_text()):
        if Path(entry["directory"], entry["file"]).resolve() in wanted:
            print(entry["output"])


if __name__ == "__main__":
    main(*sys.argv[1:])
