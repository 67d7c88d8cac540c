"""The results of a study in the terms in which an author states them: named blocks, thresholds and short proofs."""
