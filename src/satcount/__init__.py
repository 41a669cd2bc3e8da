"""A model counter (#SAT) that says exactly what it guarantees.

The names here and in `satcount.compat` are the whole public interface. Other submodules are
private.
"""

import sys as _sys

from satcount.api.choices import maximize
from satcount.api.configuration import backbone, cover, explain
from satcount.api.counting import compile, count, marginals, read, sample
from satcount.api.proofs import check
from satcount.api.reliability import cutsets, disconnection, importance
from satcount.calls.counter import Counter
from satcount.circuit.circuit import Circuit
from satcount.core.backbone import Backbone
from satcount.core.complex import Complex
from satcount.core.cover import Cover
from satcount.core.errors import InputError, InputWarning, UsageError
from satcount.core.explanation import Cause, Explanation
from satcount.core.formula import Formula
from satcount.core.maximum import Maximum
from satcount.core.progress import Progress
from satcount.core.reliability import CutSet, CutSets, Importance, Importances
from satcount.core.result import Result
from satcount.core.samples import Marginals, Samples

# A pickle names the module of its class, and release 4d77808 had these at the top.
for _name in "errors", "formula", "progress", "result":
    _sys.modules[f"satcount.{_name}"] = _sys.modules[f"satcount.core.{_name}"]

__version__ = "0.2.0"

__all__ = [
    "Backbone",
    "Cause",
    "Circuit",
    "Complex",
    "Counter",
    "Cover",
    "CutSet",
    "CutSets",
    "Explanation",
    "Formula",
    "Importance",
    "Importances",
    "InputError",
    "InputWarning",
    "Marginals",
    "Maximum",
    "Progress",
    "Result",
    "Samples",
    "UsageError",
    "backbone",
    "check",
    "compile",
    "count",
    "cover",
    "cutsets",
    "disconnection",
    "explain",
    "importance",
    "marginals",
    "maximize",
    "read",
    "sample",
]
