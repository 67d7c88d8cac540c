"""The written report of `analyze`, as the sections of a paper. Each is one file, listed in `article.SECTIONS`."""
