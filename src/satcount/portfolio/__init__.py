"""`auto`, `exact` and `approx`: lists of strategies, and the scheduler that runs them."""
