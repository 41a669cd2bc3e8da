"""Estimators that carry a population of assignments, and favour the promising ones."""
