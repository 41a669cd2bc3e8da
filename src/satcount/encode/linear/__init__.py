"""Formats of linear constraints over Booleans."""
