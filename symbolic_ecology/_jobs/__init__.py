"""Studies, claims and grids of orbits, run on processes."""
