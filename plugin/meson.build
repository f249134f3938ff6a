# The module. Each folder uses only those before it.
