"""Claims as data, with their parser, vocabulary and type check."""
