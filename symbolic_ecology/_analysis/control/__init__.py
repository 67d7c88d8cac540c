"""Harvesting and optimal control."""
