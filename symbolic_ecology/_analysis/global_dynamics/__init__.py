"""What all orbits do. Each method is a classical theorem whose hypotheses go to the prover."""
