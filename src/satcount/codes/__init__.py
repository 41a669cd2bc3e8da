"""Hash families and their theory."""
