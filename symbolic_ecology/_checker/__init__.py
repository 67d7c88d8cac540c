"""The checker: from a model, a claim and a certificate to whether the verdict follows. It does no search."""
