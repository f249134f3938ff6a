"""Each row of each table in validation/studies keeps its bounds, but for the long ones."""
import pytest

from checks import Bounded, misses
from suite import TABLES

CHECKS = {f"{table.name}: {check.name}": check for table in TABLES for check in table.checks
          if not check.long}


@pytest.mark.parametrize("name", CHECKS)
def test_bounds_hold(name, arkbolt):
    row = CHECKS[name].measure(arkbolt)
    assert any(isinstance(cell, Bounded) for cell in row.values())
    assert misses(row) == []
