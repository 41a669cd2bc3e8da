"""Counters that fix variables one by one, and multiply up what is left."""
