"""Models that are written as programs. Each language is parsed into one small form, and nothing is ever run."""
