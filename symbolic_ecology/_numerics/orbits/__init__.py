"""Single orbits, their fates, and cycles."""
