"""The structure of a document, and its writers: LaTeX, HTML, Markdown, notebooks and the terminal."""
