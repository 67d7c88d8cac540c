"""Workers, executors and limits on time and memory. Knows no mathematics."""
