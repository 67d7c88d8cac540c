"""From a manuscript to the claims that it makes, by rules. What is in doubt is left out and listed."""
