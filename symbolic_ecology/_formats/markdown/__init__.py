"""Markdown, R Markdown and Quarto."""
