"""Damage that cannot turn a model into another one, and what a reader must make of it."""

import io
import re
import warnings

import satcount
from satcount import InputError, UsageError


def damaged(text, rng, signs, cuts=None):
    """One of its `signs` is lost or doubled, a stray word or comment comes in, or it is cut off."""
    marks = [found.start() for found in re.finditer(signs, text)]
    gaps = [found.start() for found in re.finditer(r"[ \n]", text)]
    for _ in range(6):
        at = rng.choice(marks)
        yield text[:at] + text[at + 1 :]
        at = rng.choice(marks)
        yield text[: at + 1] + text[at:]
        at = rng.choice(gaps)
        yield f"{text[:at]} {rng.choice(['@', '$ 1', '/* ', '<!-- ', chr(0), '`'])} {text[at:]}"
    ends = [found.start() for found in re.finditer(cuts, text)] if cuts else []
    yield from (text[:end] for end in rng.sample(ends, min(3, len(ends))))


def assert_never_misread(text, count, rng, signs, cuts=None, **settings):
    """The clean text has this count. Each damaged one has it too, or a warning, or an error."""

    def count_of(content):
        return satcount.count(io.StringIO(content), precision="exact", **settings).count

    assert count_of(text) == count, text
    refused = 0
    for content in damaged(text, rng, signs, cuts):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                assert count_of(content) == count or caught, content
            except (InputError, UsageError):
                refused += 1
    assert refused
