"""Claim files, which are TOML."""
