"""Estimates from the share of random assignments that are models."""
