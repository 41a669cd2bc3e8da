"""Every reader can be stopped, and refuses quickly what is beyond its limits."""

import gzip
import io

import pytest

import satcount
from readers import MODELS
from satcount import InputError
from satcount.calls.inputs import to_model
from satcount.encode import text
from satcount.formats import source
from satcount.formats.dimacs import Hints
from satcount.runtime.budget import Budget


class Counting(Budget):
    polls = 0

    def check(self):
        self.polls += 1


@pytest.mark.parametrize("name", [name for name in MODELS if "spaces" not in name])
def test_a_reader_polls_as_it_goes(name):
    to_model(io.StringIO(MODELS[name](8000)), Hints(), budget := Counting())
    assert budget.polls >= 30


@pytest.mark.parametrize("name", [name for name in MODELS if "alternative" in name])
def test_a_wide_alternative_group(name):
    assert satcount.count(io.StringIO(MODELS[name](5000)), "exact", threads=1).count == 5000


WIDE_TABLE = "".join(f"variable v{n} {{ type discrete [2] {{a, b}}; }}" for n in range(40))
WIDE_TABLE += f"probability (v0 | {', '.join(f'v{n}' for n in range(1, 40))}) {{ default 1 0; }}"


@pytest.mark.parametrize(
    "content",
    [
        "aig 90000000 90000000 0 1 0\n2\n",
        "(declare-const x (_ BitVec 50000000))",
        "(assert (= (_ bv1 1000000000) (_ bv1 1000000000)))",
        "(declare-const x (_ BitVec 8))(assert (bvnego ((_ repeat 900000) x)))",
        "(declare-const x (_ BitVec 20000))(assert (= x (bvmul x x)))",
        "(declare-const x (_ BitVec 20000))(assert (= 1 (bv2nat x)))",
        "MARKOV 2 9000000 9000000 0",
        "MARKOV 1 2 1 1 0 900000000",
        "* #variable= 900000000\n",
        WIDE_TABLE,
    ],
    ids=lambda content: content[:30],
)
def test_what_is_too_large_is_refused_before_it_takes_memory(content):
    with pytest.raises(InputError, match="limit of"):
        satcount.count(io.StringIO(content), memory="100M")


@pytest.mark.parametrize("line", [b" " * 99 + b"\n", b"c comment\n", b"// comment\n"])
def test_a_small_file_that_holds_a_huge_text_is_refused(line, monkeypatch):
    monkeypatch.setattr(source, "_FREE_EXPANSION", 1 << 20)
    member = gzip.compress(line * (1 << 20))
    with pytest.raises(InputError, match="expands beyond the limit"):
        satcount.count(io.BytesIO(member * 500))


def test_a_model_has_a_limit_on_its_text(monkeypatch):
    monkeypatch.setattr(text, "MAX_MODEL_BYTES", 1 << 20)
    with pytest.raises(InputError, match="limit of 1 MiB"):
        satcount.count(io.StringIO("features\n a\n" + "\n" * (1 << 20)))
