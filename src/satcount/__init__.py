"""A model counter (#SAT) that says exactly what it guarantees.

The names here are the whole public interface. Every submodule is private.
"""

from satcount.api import count, read
from satcount.errors import InputError, InputWarning, UsageError
from satcount.formula import Formula
from satcount.result import Result

__version__ = "0.1.0"

__all__ = ["Formula", "InputError", "InputWarning", "Result", "UsageError", "count", "read"]
