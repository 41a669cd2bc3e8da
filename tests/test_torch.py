"""The differentiable functions. CI installs PyTorch, which is too large for the extra `test`."""

import math
import runpy
from pathlib import Path

import pytest

import satcount
from formulas import mixed

torch = pytest.importorskip("torch")

from satcount.torch import log_count, semantic_loss  # noqa: E402


@pytest.mark.parametrize("seed", range(8))
def test_gradients_pass_gradcheck(seed):
    circuit = satcount.compile(mixed(seed, 7, xors=False, project=seed % 2))
    generator = torch.Generator().manual_seed(seed)
    shape = 3, len(circuit.variables), 2
    logs = torch.randn(shape, dtype=torch.float64, generator=generator, requires_grad=True)
    assert circuit.count() > 0
    assert torch.autograd.gradcheck(lambda x: log_count(circuit, x), logs)
    assert torch.autograd.gradcheck(lambda x: semantic_loss(circuit, x[..., 0]), logs)


@pytest.mark.parametrize("dtype", [torch.float64, torch.float32, torch.bfloat16])
def test_the_loss_is_right_at_probabilities_of_zero_and_one(dtype):
    rows = [[0, 0], [math.inf, 0], [-math.inf, 0], [-math.inf, -math.inf]]
    logits = torch.tensor(rows, dtype=dtype, requires_grad=True)
    loss = semantic_loss(satcount.compile([[1, 2]]), logits)
    loss[:3].sum().backward()
    assert loss.dtype == dtype
    assert loss.tolist() == pytest.approx([math.log(4 / 3), 0, math.log(2), math.inf], abs=0.005)
    expected = [-1 / 6, -1 / 6, 0, 0, 0, -0.5, 0, 0]
    assert logits.grad.ravel().tolist() == pytest.approx(expected, abs=0.005)


def test_what_cannot_be_done_is_refused():
    circuit, logits = satcount.compile([[1, 2]]), torch.zeros(1, 2, requires_grad=True)
    with pytest.raises(satcount.UsageError, match="second derivatives"):
        torch.autograd.grad(semantic_loss(circuit, logits).sum(), logits, create_graph=True)
    with pytest.raises(satcount.UsageError, match=r"needs \(batch, 2\)"):
        semantic_loss(circuit, torch.zeros(4, 3))
    with pytest.raises(satcount.UsageError, match=r"satcount\.compile"):
        semantic_loss([[1, 2]], logits)


def test_the_example_learns_more_with_the_constraint():
    train = runpy.run_path(Path(__file__).parent.parent / "examples/semantic_loss.py")["train"]
    assert train(0.02, steps=600)[-1] > train(0, steps=600)[-1]
