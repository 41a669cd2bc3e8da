"""Sharing an exact search among threads, the workers of a cluster, and attempts."""
