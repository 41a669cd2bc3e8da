"""The strategies of `maximize`. The state of their question is a `Choices`."""
