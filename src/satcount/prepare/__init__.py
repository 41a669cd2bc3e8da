"""Simplification that keeps the count. The passes are native; their schedule is here."""
