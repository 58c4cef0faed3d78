"""The machinery of `solve`: coordinates, derivatives, the Newton iteration and its results."""
