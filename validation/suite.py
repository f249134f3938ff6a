"""Every table of checks. validate.py prints them, and tests/validation runs the short rows."""
from studies import (closed, currents, defaults, drift_diffusion, flows, gaas, hard_cases, order,
                     ordinates, paper, silicon, splittings, textbook)

TABLES = [table for study in (silicon, gaas, ordinates, currents, drift_diffusion, textbook,
                              hard_cases, paper, splittings, defaults, order, flows, closed)
          for table in study.TABLES]
