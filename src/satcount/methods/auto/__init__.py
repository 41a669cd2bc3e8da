"""The default method, and the race of routes that it runs."""
