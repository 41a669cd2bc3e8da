"""A model counter (#SAT) that says exactly what it guarantees.

The names here are the whole public interface. Every submodule is private.
"""

from satcount.api import compile, count, read
from satcount.circuit.circuit import Circuit
from satcount.errors import InputError, InputWarning, UsageError
from satcount.formula import Formula
from satcount.result import Result

__version__ = "0.1.0"

__all__ = [
    "Circuit",
    "Formula",
    "InputError",
    "InputWarning",
    "Result",
    "UsageError",
    "compile",
    "count",
    "read",
]
