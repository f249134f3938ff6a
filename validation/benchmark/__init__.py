"""Times arkbolt against its rivals."""
