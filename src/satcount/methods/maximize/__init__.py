"""The best choice: Max#SAT and marginal MAP."""
