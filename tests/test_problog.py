"""The back end for ProbLog, against ProbLog's own."""

import random

import pytest

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture
def evaluate():
    import problog
    from problog.program import PrologString

    from satcount.compat.problog import DDNNF

    assert problog.get_evaluatable("satcount") is DDNNF

    def run(back_end, text, **settings):
        compiled = problog.get_evaluatable(back_end).create_from(PrologString(text))
        return {str(query): value for query, value in compiled.evaluate(**settings).items()}

    return run


def random_program(seed):
    """It has cycles, negation, annotated disjunctions, certain facts and evidence."""
    rng = random.Random(seed)
    links = {tuple(rng.sample(range(5), 2)) for _ in range(9)}
    lines = [f"{rng.choice([0.2, 0.5, 0.9, 1.0, 0.0])}::link({a},{b})." for a, b in sorted(links)]
    lines += [
        "path(X,Y) :- link(X,Y).",
        "path(X,Y) :- link(X,Z), path(Z,Y).",
        "0.3::mode(a); 0.5::mode(b) :- path(0,1).",
        "0.25::coin(h); 0.75::coin(t).",
        r"alarm :- \+ path(1,2), coin(h).",
        r"alarm :- mode(a), \+ coin(h).",
        "0.6::call :- alarm.  0.1::call.  sure.  never :- coin(h), coin(t).",
        "query(path(0,_)). query(mode(_)). query(alarm). query(sure). query(never).",
        r"query(\+ coin(h)).",
    ]
    lines += rng.sample(["evidence(call).", "evidence(mode(b), false)."], seed % 3)
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(15))
def test_the_same_probabilities_as_problog(evaluate, seed):
    text = random_program(seed)
    assert evaluate("satcount", text) == pytest.approx(evaluate("ddnnf", text), abs=1e-9)


def test_other_evidence_weights_and_semirings(evaluate):
    from problog.evaluator import SemiringProbability, SemiringSymbolic
    from problog.logic import Term

    text = "0.3::a. 0.4::b. c :- a. c :- b. evidence(c). query(a). query(b)."
    assert evaluate("satcount", text)["a"] == pytest.approx(0.3 / 0.58)
    assert evaluate("satcount", text, evidence={Term("c"): False})["a"] == 0
    assert evaluate("satcount", text, weights={Term("b"): 0.0})["a"] == 1
    assert evaluate("satcount", text, semiring=SemiringProbability())["b"] == pytest.approx(
        0.4 / 0.58
    )
    symbolic = evaluate("satcount", text, semiring=SemiringSymbolic())["a"]
    assert eval(symbolic) == pytest.approx(0.3 / 0.58)


def test_programs_without_rules_or_without_a_possible_world(evaluate):
    from problog.errors import InconsistentEvidenceError

    assert evaluate("satcount", "a. query(a).") == {"a": 1}
    assert evaluate("satcount", "0.25::a. query(a).") == pytest.approx({"a": 0.25})
    with pytest.raises(InconsistentEvidenceError):
        evaluate("satcount", "0.5::a. b :- a. evidence(b). evidence(a, false). query(a).")
