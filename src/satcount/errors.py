"""The errors and warnings that users see."""


class InputError(ValueError):
    """The formula or its file is at fault. The command exits with status 1."""


class UsageError(ValueError):
    """An argument is at fault, or the method cannot take the formula. The command exits with 2."""


class InputWarning(UserWarning):
    """The file is irregular, and was read in the way that the message describes."""
