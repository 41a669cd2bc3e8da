"""Samplers: ways to draw models, and not only to count them."""
