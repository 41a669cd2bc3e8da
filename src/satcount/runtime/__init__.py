"""Limits, random streams, pausable work, threads and clusters. It knows nothing of counting."""
