"""Counters for formulas in disjunctive normal form."""
