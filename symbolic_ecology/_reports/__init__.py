"""Results as documents, and a writer for each format."""
