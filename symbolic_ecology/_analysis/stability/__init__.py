"""Local stability."""
