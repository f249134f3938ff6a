"""What `arkbolt plot` runs. Standard output gets the picture, or else the cause of the failure."""
import getopt
import logging
import os
import signal
import sys
import warnings


def draw(options: list[tuple[str, str]], paths: list[str]) -> tuple[int, bytes]:
    places = [os.path.realpath(path) for path in paths]
    os.chdir("/")  # matplotlib would obey a matplotlibrc in the user's folder
    try:
        from arkbolt.pictures import picture, render
        from arkbolt.result import BadInput, open_result
    except ImportError as error:
        return 1, os.fsencode(
            f"pictures need matplotlib and netCDF4 in {sys.executable} ({error}); on Debian, "
            "install python3-matplotlib and python3-netcdf4, or name a Python in ARKBOLT_PYTHON")
    given = dict(options)
    try:
        figure = picture([open_result(place, path) for place, path in zip(places, paths)],
                         show=[value for name, value in options if name == "--show"],
                         labels=[value for name, value in options if name == "--labels"],
                         log="--log" in given, title=given.get("--title"), size=given.get("--size"))
        return 0, render(figure, given["--format"].lower())
    except BadInput as error:
        return 2, os.fsencode(str(error))
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        names = " or ".join(paths)
        return 2, os.fsencode(f"{names} is damaged or was not written by arkbolt ({error!r})")


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    logging.disable()
    warnings.simplefilter("ignore")
    os.environ.update(MPLBACKEND="agg", MATPLOTLIBRC=os.devnull, OPENBLAS_NUM_THREADS="1")
    OPTIONS = ["format=", "show=", "labels=", "log", "title=", "size="]
    status, output = draw(*getopt.getopt(sys.argv[1:], "", OPTIONS))
    sys.stdout.buffer.write(output)
    sys.exit(status)
