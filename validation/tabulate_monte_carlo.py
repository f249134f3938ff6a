#!/usr/bin/python3
"""Writes the tables in validation/reference/monte-carlo anew. Each takes minutes."""
import argparse
from pathlib import Path

from monte_carlo.tables import WRITERS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build folder with the tests enabled")
    parser.add_argument("names", nargs="+", choices=WRITERS, metavar="NAME",
                        help=f"of {', '.join(WRITERS)}")
    options = parser.parse_args()
    for name in options.names:
        WRITERS[name](options.build.resolve() / "validation" / "monte_carlo")
        print(name, flush=True)


if __name__ == "__main__":
    main()
