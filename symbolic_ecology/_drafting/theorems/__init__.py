"""The statements that are sentences: existence, stability, bifurcations and the fate of all orbits."""
