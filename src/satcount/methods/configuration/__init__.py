"""The questions of product lines: what is forced, why something is impossible, what to test."""
