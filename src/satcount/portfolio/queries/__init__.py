"""Each query as its strategies, and the rule for when an answer will do."""
