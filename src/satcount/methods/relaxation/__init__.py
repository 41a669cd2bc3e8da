"""Bounds and estimates from a relaxation of the formula that is narrow enough to sum exactly."""
