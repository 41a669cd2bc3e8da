"""The `satcount` command."""
