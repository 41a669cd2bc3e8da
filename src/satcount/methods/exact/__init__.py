"""Exact counters: settings of one search."""
