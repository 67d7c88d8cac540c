"""The reports on the parts of a paper that stand alone."""
