"""A model counter (#SAT) that says exactly what it guarantees.

The names here and in `satcount.compat` are the whole public interface. Other submodules are
private.
"""

from satcount.api import compile, count, read
from satcount.circuit.circuit import Circuit
from satcount.complex import Complex
from satcount.counter import Counter
from satcount.errors import InputError, InputWarning, UsageError
from satcount.formula import Formula
from satcount.progress import Progress
from satcount.result import Result

__version__ = "0.1.0"

__all__ = [
    "Circuit",
    "Complex",
    "Counter",
    "Formula",
    "InputError",
    "InputWarning",
    "Progress",
    "Result",
    "UsageError",
    "compile",
    "count",
    "read",
]
