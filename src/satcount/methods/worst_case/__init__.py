"""Counters whose cost is bounded by the size of the formula alone."""
