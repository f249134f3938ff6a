"""What `arkbolt plot` runs. Standard output gets the picture, or else the cause of the failure."""
import gc
import getopt
import logging
import os
import signal
import sys
import warnings


def draw(options: list[tuple[str, str]], paths: list[str]) -> tuple[int, bytes | str]:
    given = dict(options)
    ending = os.path.splitext(given["--output"])[1].lower()
    if ending not in (".png", ".svg", ".pdf"):
        return 2, f"{given['--output']}: a picture's name must end in .png, .svg or .pdf"
    places = [os.path.realpath(path) for path in paths]
    os.chdir("/")  # matplotlib would obey a matplotlibrc in the user's folder
    try:
        from arkbolt.measured import is_table, read_measured
        from arkbolt.pictures import picture, render
        from arkbolt.result import BadInput, open_result
    except ImportError as error:
        return 1, (f"pictures need matplotlib and netCDF4 in {sys.executable} ({error}); on "
                   "Debian, install python3-matplotlib and python3-netcdf4, or name a Python in "
                   "ARKBOLT_PYTHON")
    try:
        figure = picture([read_measured(place, path) if is_table(place, path)
                          else open_result(place, path) for place, path in zip(places, paths)],
                         show=[value for name, value in options if name == "--show"],
                         labels=[value for name, value in options if name == "--labels"],
                         log="--log" in given, title=given.get("--title"), size=given.get("--size"))
        return 0, render(figure, ending[1:])
    except BadInput as error:
        return 2, str(error)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        return 2, f"{' or '.join(paths)} is damaged or was not written by arkbolt ({error!r})"


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.disable()
    logging.disable()
    warnings.simplefilter("ignore")
    os.environ.update(MPLBACKEND="agg", MATPLOTLIBRC=os.devnull, OPENBLAS_NUM_THREADS="1")
    OPTIONS = ["output=", "show=", "labels=", "log", "title=", "size="]
    status, output = draw(*getopt.getopt(sys.argv[1:], "", OPTIONS))
    sys.stdout.buffer.write(os.fsencode(output))
    sys.exit(status)
