"""Counting many files, with a record for each that survives a crash."""
