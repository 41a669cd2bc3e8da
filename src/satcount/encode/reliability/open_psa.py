"""The Open-PSA Model Exchange Format: fault trees, common-cause groups and event trees."""

from __future__ import annotations

from collections import Counter, defaultdict

from satcount.core.errors import InputError
from satcount.core.legend import Legend
from satcount.core.model import Model
from satcount.core.polling import polled
from satcount.encode.reliability.common_cause import causes
from satcount.encode.reliability.definitions import BASIC_EVENT, GATE, Definitions, content_of
from satcount.encode.reliability.event_trees import EventTrees
from satcount.encode.reliability.expressions import Expressions
from satcount.encode.reliability.fault_tree import FaultTree, tree_model
from satcount.encode.reliability.logic import FIRST_GATE, Logic
from satcount.encode.text import File, quoted


def _add_events(definitions: Definitions, expressions: Expressions, logic: Logic) -> dict[int, str]:
    """Returns a message for each event that has no probability."""
    unquantified = {}
    for own in definitions.listed[BASIC_EVENT]:
        if own.element.tag == BASIC_EVENT:  # a member of a common-cause group
            continue
        chance = None
        if content_of(own.element):
            chance = expressions.probability(
                definitions.only_child(own.element), own.scope, own.name
            )
        logic.of_event[own.name] = var = logic.event(own.name, chance)
        if chance is None:
            unquantified[var] = definitions.placed(
                own.element, f"{quoted(own.name)} has no probability"
            )
    for group in definitions.listed["CCF-group"]:
        failing = defaultdict[str, list[int]](list)
        for members, chance in causes(group, definitions, expressions):
            names = [member.name for member in members]
            var = logic.event(f"[{' '.join(names)}]" if names[1:] else names[0], chance)
            for name in names:
                failing[name].append(var)
        logic.of_event |= {name: logic.at_least(1, own) for name, own in failing.items()}
    return unquantified


def read(file: File, *others: File) -> Model:
    definitions, poll = Definitions([file, *others]), file.budget.check
    expressions = Expressions(definitions, file.hints.mission_time, poll)
    logic = Logic(definitions, poll)
    unquantified = _add_events(definitions, expressions, logic)
    gates = definitions.listed[GATE]
    named = {own.name: logic.of_gate(own) for own in polled(gates, poll)}
    tops = [literal for name, literal in named.items() if name not in logic.used]
    if definitions.listed["event-tree"] or definitions.listed["initiating-event"]:
        sequences = list(EventTrees(definitions, expressions, logic, poll).sequences())
        times = Counter(name for _, name, _ in sequences)
        taken = named.keys() | logic.of_event.keys()
        named |= {name: x for _, name, x in sequences if times[name] == 1 and name not in taken}
        named |= {f"{start}.{name}": literal for start, name, literal in sequences}
        tops += [literal for _, _, literal in sequences]
    if not tops:
        raise InputError("it has no gate and no sequence: give the file of the tree too")
    paths = [(own.scope + own.name, own) for own in gates if own.scope and "." not in own.name]
    shift = FIRST_GATE - len(logic.events)
    aliases = [(name, literal - shift) for name, literal in named.items()]
    aliases += [(path, named[own.name] - shift) for path, own in paths if path not in named]
    outputs = tuple(literal - shift for literal in tops)
    legend = Legend(
        len(logic.events), logic.num_gates, (), tuple(aliases), outputs, is_failure=True
    )
    flat = [
        x - shift if x > FIRST_GATE else x + shift if x < -FIRST_GATE else x for x in logic.gates
    ]
    notes = ["each distribution stands for its mean"] * expressions.has_distributions
    notes += [f"the mission time is {file.hints.mission_time:g} hours"] * expressions.has_time
    model = tree_model(logic.events, legend, flat, notes, unquantified)
    if file.hints.keeps_statements and isinstance(tree := model.structure, FaultTree):
        elements = {own.name: own.element for own in gates}
        tree.place_of = lambda name: (
            definitions.place_of(elements[name]) if name in elements else (None, None)
        )
    return model
