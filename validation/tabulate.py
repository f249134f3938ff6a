#!/usr/bin/python3
"""Writes the profiles in validation/reference anew, with the independent solver."""
import argparse
from dataclasses import replace

import numpy as np

import devices
from catalogue import PAPER, STORED
from problem import read
from profiles import FOLDER, Reference, cell_means, relative_error


def write_points(reference: Reference) -> None:
    x = (np.arange(1000) + 0.5) / 1000
    np.savetxt(FOLDER / f"{reference.name}.csv", np.c_[x, reference.solve()(x).T], "%.10g", ",",
               header="x,density,flux", comments="")


def distance_from_coarser(reference: Reference) -> float:
    coarser = replace(reference, elements=reference.elements // 2, steps=reference.steps // 2)
    return relative_error(cell_means(coarser.solve())[0], reference.means()[0])


def main() -> None:
    known = {reference.name: reference for reference in STORED}
    known.update({name: Reference(name, read(name), *sizes) for name, sizes in PAPER.items()})
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a file's stem; default: all")
    parser.add_argument("--stale", action="store_true",
                        help="only those that are missing, or whose problem has changed")
    options = parser.parse_args()
    for name in set(options.names) - {*known, "devices"}:
        parser.error(f"no reference is called {name}; there are {', '.join(known)}, devices")
    for name in options.names or [*known, "devices"]:
        if name == "devices":
            kept = devices.stored() if options.stale else {}
            devices.write({key: kept.get(key) or devices.compute(diode)
                           for key, diode in devices.STORED.items()})
            print(name, flush=True)
            continue
        if options.stale and (name in PAPER or known[name].is_current()):
            continue
        if name in PAPER:
            write_points(known[name])
            print(name, flush=True)
        else:
            known[name].write()
            print(f"{name}: {distance_from_coarser(known[name]):.0e} from half the resolution",
                  flush=True)


if __name__ == "__main__":
    main()
