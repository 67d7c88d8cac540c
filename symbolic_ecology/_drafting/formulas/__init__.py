"""The statements that are formulas: coordinates, Jacobians, eigenvalues, thresholds and printed numbers."""
