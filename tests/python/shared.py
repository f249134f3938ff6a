"""Problems as dicts, and the command's results as Datasets."""
import configparser

import driver
import xarray as xr

TIMED = ["wall_seconds", "seconds", "checksum"]  # a record's checksum covers its seconds


def as_dict(text):
    parser = configparser.ConfigParser()
    parser.read_string(text)
    return {name: dict(parser[name]) for name in parser.sections()}


BAR, STEP, WAVE = map(as_dict, (driver.BAR, driver.STEP, driver.WAVE))


def by_command(*words, keys=None):
    driver.arkbolt(*words, "-o", "command.nc", keys=keys)
    return xr.load_dataset("command.nc", engine="netcdf4")


def assert_same(first, second, but=()):
    first, second = (data.drop_vars(TIMED, errors="ignore").assign_attrs(dict.fromkeys(but, ""))
                     for data in (first, second))
    xr.testing.assert_identical(first, second)
