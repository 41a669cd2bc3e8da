"""Estimators for weighted CNF formulas."""
