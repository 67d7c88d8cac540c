"""The claim language: its words, and checking claims under time limits."""
