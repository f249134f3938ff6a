"""The pictures of arkbolt's results."""
