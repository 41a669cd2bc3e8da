"""Bounded cell counting: one protocol, and the solvers behind it."""
