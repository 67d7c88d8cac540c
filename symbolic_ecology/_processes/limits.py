"""Default limits."""

CLAIM_SECONDS = 30.0
ANALYSIS_SECONDS = 120.0
# For one simulation or figure. Grids of basins and branches of cycles take minutes when all is well.
SIMULATION_SECONDS = 600.0
MEMORY_BYTES = 4 * 2**30
