"""Counters that draw assignments or models."""
