"""Each module holds the checks of one subject, with their bounds."""
