"""Changes of units: finding the one that leaves the fewest parameters, and checking a given one."""
