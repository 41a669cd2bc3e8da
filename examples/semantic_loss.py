"""Trains a small network to sort five numbers, from few labelled lists and many unlabelled ones.

The network has an output for each number and each place. The constraint says that these outputs
make a permutation. It needs no label, so it lets the network learn from the unlabelled lists too.

    python examples/semantic_loss.py [PLOT.svg]
"""

import itertools
import sys

import torch

import satcount
from satcount.torch import semantic_loss

SIZE, LABELLED, STEPS, EVERY = 5, 100, 2000, 100


def permutations() -> satcount.Circuit:
    cells = 1 + torch.arange(SIZE * SIZE).reshape(SIZE, SIZE)
    lines = [*cells.tolist(), *cells.T.tolist()]
    apart = [[-a, -b] for line in lines for a, b in itertools.combinations(line, 2)]
    return satcount.compile(lines + apart)


def examples(how_many: int) -> tuple[torch.Tensor, torch.Tensor]:
    numbers = torch.randn(how_many, SIZE)
    places = numbers.argsort(1).argsort(1)
    return numbers, torch.nn.functional.one_hot(places, SIZE).flatten(1).float()


def train(strength: float, seed: int = 1, steps: int = STEPS) -> list[float]:
    """Returns the share of new lists for which every output is right, as the training goes on."""
    torch.manual_seed(seed)
    circuit, (numbers, labels), (new, truth) = permutations(), examples(LABELLED), examples(2000)
    network = torch.nn.Sequential(
        torch.nn.Linear(SIZE, 128), torch.nn.Tanh(), torch.nn.Linear(128, SIZE * SIZE)
    )
    optimiser, curve = torch.optim.Adam(network.parameters(), 0.02), []
    for step in range(1, steps + 1):
        loss = torch.nn.functional.binary_cross_entropy_with_logits(network(numbers), labels)
        if strength:
            unlabelled, _ = examples(256)
            loss = loss + strength * semantic_loss(circuit, network(unlabelled)).mean()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        if step % EVERY == 0:
            curve.append(((network(new) > 0) == truth).all(1).float().mean().item())
    return curve


if __name__ == "__main__":
    runs = {
        name: torch.tensor([train(strength, seed) for seed in range(3)]).mean(0)
        for name, strength in (("labels alone", 0), ("labels and the constraint", 0.02))
    }
    for name, curve in runs.items():
        print(f"{name}: {curve[-1]:.0%} of new lists are sorted correctly")
    if sys.argv[1:]:
        from matplotlib import pyplot

        pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "satcount"})
        _, axes = pyplot.subplots(figsize=(7, 3.5), layout="constrained")
        for name, curve in runs.items():
            axes.plot(range(EVERY, STEPS + 1, EVERY), 100 * curve, label=name)
        axes.set(xlabel="training steps", ylabel="new lists sorted rightly, %", ylim=(0, 100))
        axes.legend()
        pyplot.savefig(sys.argv[1])
