"""The command `arkbolt`, which draws its pictures with this Python."""
import os
import sys
from pathlib import Path


def command() -> Path:
    """The program lies inside an installed package, and beside a built one."""
    package = Path(__file__).parent
    inside = package / "command/arkbolt"
    return inside if inside.exists() else package.parents[1] / "command/arkbolt"


def main() -> None:
    os.environ.setdefault("ARKBOLT_PYTHON", sys.executable)
    os.execv(command(), ["arkbolt", *sys.argv[1:]])


if __name__ == "__main__":
    main()
