"""Every table of checks. validate.py prints them, and tests/validation runs each row as a test."""
from studies import closed, defaults, flows, order, paper, splittings

TABLES = [*paper.TABLES, *splittings.TABLES, *defaults.TABLES, *order.TABLES, *flows.TABLES,
          *closed.TABLES]
