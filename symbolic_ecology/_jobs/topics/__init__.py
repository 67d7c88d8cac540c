"""The parts of a paper that stand alone, each derived, stated as claims and judged."""
