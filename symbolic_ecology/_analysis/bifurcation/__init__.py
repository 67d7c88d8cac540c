"""Local bifurcations in one parameter and in two."""
