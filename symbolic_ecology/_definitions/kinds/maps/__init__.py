"""Maps: an equilibrium is a fixed point, and the unit circle decides its stability."""
