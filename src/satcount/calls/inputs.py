"""Whatever a user hands over, as a formula. What is not understood is refused by name."""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Iterator, Sequence, Set, ValuesView
from functools import partial
from types import ModuleType
from typing import Any

from satcount.core.errors import InputError, UsageError, warn
from satcount.core.formula import Formula, model_of
from satcount.core.literals import flatten, largest_variable, pack_variables
from satcount.core.model import Model
from satcount.core.names import Variables
from satcount.core.packed import Packed, pack
from satcount.core.polling import polled
from satcount.encode.networks.network import Network
from satcount.encode.statements import state_rows
from satcount.encode.text import File
from satcount.formats import dimacs, nnf
from satcount.formats.detect import CIRCUIT, OPEN_PSA, format_of
from satcount.formats.dimacs import MISSION_TIME
from satcount.formats.source import Source, chunks, display_name, errors_named, is_source, path_of
from satcount.prepare.prepared import Goal, Instance
from satcount.runtime.budget import Budget

Countable = Source | Formula | Iterable[Iterable[int]] | Any
"""Or an object of a library that encode/ knows."""

_LIBRARIES = {"z3": "smt.z3", "cpmpy": "cpmpy", "sympy": "sympy"}
_NETWORK_LIBRARIES = {"pgmpy": "networks.pgmpy", "pyagrum": "networks.pyagrum"}
"""Each with the module of encode/ that reads its objects."""


def _as_model(read: Packed | Network | Model) -> Model:
    if isinstance(read, Model):
        return read
    return Model(read) if isinstance(read, Packed) else Model(read.outline, read)


def are_sources(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(map(is_source, value))


def to_model(source: Countable, hints: dimacs.Hints, budget: Budget) -> Model:
    found = to_model_or_circuit(source, hints, budget, takes_circuit=False)
    assert not isinstance(found, nnf.Stored)
    return found


def to_model_or_circuit(
    source: Countable,
    hints: dimacs.Hints,
    budget: Budget,
    num_vars: int | None = None,
    *,
    takes_circuit: bool = True,
) -> Model | nnf.Stored:
    """`num_vars` is for a circuit that does not state its own."""
    MISSION_TIME.checked(hints.mission_time)
    if isinstance(source, Formula):
        if hints.mission_time != MISSION_TIME.default:
            raise UsageError("a Formula has its probabilities: give the mission time to read")
        return model_of(source)
    found = _read(source, hints, budget, num_vars, takes_circuit=takes_circuit)
    if isinstance(found, Model) and not hints.keeps_statements:
        found.statements = None  # They may take more memory than all the rest.
    return found


def _read(
    source: Countable,
    hints: dimacs.Hints,
    budget: Budget,
    num_vars: int | None,
    *,
    takes_circuit: bool,
) -> Model | nnf.Stored:
    if isinstance(source, list | tuple) and are_sources(source) and len(source) > 1:
        return _from_files(source, hints, budget)
    source = source[0] if are_sources(source) else source  # type: ignore[index]
    if not is_source(source):
        return _as_model(_from_object(source, hints, budget))
    with errors_named(name := display_name(source)):
        format, text = format_of(chunks(source, budget, hints.digest))
        if hints.is_concrete and not (format.reader or "").startswith("features."):
            raise UsageError("only a feature model in UVL or FeatureIDE XML has abstract features")
        if format.name == CIRCUIT and takes_circuit:
            return nnf.parse(text, name, num_vars, budget)
        if format.advice:
            raise InputError(f"this is {format.name}, not a formula: {format.advice}")
        if format.reader:
            file = File(text, name, path_of(source), hints, budget)
            return _as_model(_encoder(format.reader).read(file))
        parsed = dimacs.parse(text, name, hints, budget)
        statements = partial(state_rows, parsed.formula, parsed.lines)
        return Model(_with_determined(*parsed[:2], name, budget), None, statements)


def _from_files(sources: Sequence[Source], hints: dimacs.Hints, budget: Budget) -> Model:
    files = []
    for source in sources:
        with errors_named(name := display_name(source)):
            format, text = format_of(chunks(source, budget, hints.digest))
            file = File(text, name, path_of(source), hints, budget)
            files.append(file._replace(chunks=[file.content()] if format.name == OPEN_PSA else []))
        if format.name != OPEN_PSA:
            raise UsageError(f"only Open-PSA files can be read together, and {name} is not one")
    model: Model = _encoder(format.reader).read(*files)
    return model


def _encoder(name: str) -> ModuleType:
    return importlib.import_module(f"satcount.encode.{name}")


def _library_of(value: object) -> str | None:
    packages = (kind.__module__.partition(".")[0].lower() for kind in type(value).__mro__)
    return next((x for x in packages if x in _LIBRARIES or x in _NETWORK_LIBRARIES), None)


def hints_with(hints: dimacs.Hints, project: Variables | None) -> dimacs.Hints:
    listed = project if isinstance(project, list | tuple) else [project]
    terms = [x for x in listed if not isinstance(x, int | str | None) and _library_of(x)]
    return hints._replace(mentioned=(*hints.mentioned, *terms)) if terms else hints


def _first_object(parts: Sequence[Any]) -> object:
    return next((part for part in parts if not isinstance(part, bool)), None)


def _from_object(source: Any, hints: dimacs.Hints, budget: Budget) -> Packed | Network | Model:
    name = f"{type(source).__module__}.{type(source).__qualname__}".removeprefix("builtins.")
    parts = source if isinstance(source, list | tuple) else [source]
    if library := _library_of(_first_object(parts)):
        with errors_named(name if parts is not source else f"the {name}"):
            model: Model | Network = (
                _encoder(_NETWORK_LIBRARIES[library]).encode(source, budget.check)
                if library in _NETWORK_LIBRARIES
                else _encoder(_LIBRARIES[library]).encode(parts, hints.mentioned, budget.check)
            )
            return model
    if hasattr(source, "clauses") and hasattr(source, "nv"):
        with errors_named(name):
            pysat, size = _encoder("pysat"), pack((), source.nv or 0).num_vars
            parsed = dimacs.parse(pysat.cnf_text(source, budget), name, hints, budget, size)
            return pysat.with_atmosts(_with_determined(*parsed[:2], name, budget), source, budget)  # type: ignore[no-any-return]
    if hasattr(source, "clausify"):
        return _encoder("pysat").from_tree(source, budget)  # type: ignore[no-any-return]
    if hasattr(source, "hard") and hasattr(source, "soft"):
        raise InputError(f"{name} is a MaxSAT formula: to count its hard clauses, pass those")
    if hasattr(source, "all_variable_labels") and hasattr(source, "to_dimacs"):  # CNFgen's CNF
        names = dict(enumerate(source.all_variable_labels(), 1))
        return pack(
            polled(source.clauses(), budget.check), source.number_of_variables(), names=names
        )
    is_rows = isinstance(source, Sequence | Set | ValuesView | Iterator) or name == "numpy.ndarray"
    if not is_rows or isinstance(source, bytes | bytearray | memoryview):
        raise InputError(
            f"{name} is not a formula that satcount knows: pass a path, a file object, a Formula, "
            "lists of literals, or a model of Z3, CPMpy, SymPy, PySAT, CNFgen, pgmpy or pyAgrum"
        )
    flat = flatten(source, "clause", budget.check)
    return pack((), largest_variable(flat))._replace(clauses=flat)


def read_evidence(source: Source, budget: Budget) -> list[str]:
    return _beside_network("read_evidence", source, budget)


def read_query(source: Source, budget: Budget) -> list[str]:
    return _beside_network("read_query", source, budget)


def _beside_network(reader: str, source: Source, budget: Budget) -> list[str]:
    with errors_named(name := display_name(source)):
        file = File(chunks(source, budget), name, None, dimacs.Hints(), budget)
        return getattr(_encoder("networks.uai"), reader)(file)  # type: ignore[no-any-return]


def _with_determined(formula: Packed, said: list[int], name: str, budget: Budget) -> Packed:
    """A weight counts on a variable that the shown ones determine, and showing such a variable
    changes nothing else. The file's word is not taken for it."""
    if not said:
        return formula
    shown, meter = list(formula.shown or ()), budget.meter()
    found = []
    if not formula.is_dnf:
        wider = formula._replace(shown=pack_variables(shown + said))
        found = Instance(wider).load(meter, Goal.SUPPORT).problem.determined_among(said, meter)
    if ignored := set(said).difference(found):
        warn(
            f"{name}: the shown variables do not determine variable {min(ignored)}, as "
            "'c p optshow' says: weights on such variables are ignored"
        )
    return formula._replace(shown=pack_variables(shown + found))
