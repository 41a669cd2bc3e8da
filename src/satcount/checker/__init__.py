"""The checker of proofs. It imports nothing from the counter, and has its own DIMACS reader."""
