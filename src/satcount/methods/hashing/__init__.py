"""Counters that cut the models into cells with random XOR rows."""
