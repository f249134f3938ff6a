"""The independent solver, and the profiles that it made."""
