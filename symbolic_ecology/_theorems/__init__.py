"""The theorems about all orbits, as rules of proof. Each builds its hypotheses from the model and its data."""
