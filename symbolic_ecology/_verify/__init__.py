"""The verdict on a claim: its proof, or a witness and a correction."""
