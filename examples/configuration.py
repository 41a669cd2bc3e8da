"""What is left to choose once a customer wants a graphics card?

python examples/configuration.py
"""

from pathlib import Path

import satcount

if __name__ == "__main__":
    laptops = satcount.compile(Path(__file__).with_name("laptop.cnf"))
    names = laptops.names
    card = next(var for var, name in names.items() if name == "GraphicsCard")

    print(laptops.count(), "laptops can be built,", laptops.count([card]), "with a graphics card.")
    print("That requires:", *(names[var] for var in laptops.backbone([card]) or [] if var > 0))
    for var, share in laptops.marginals([card]).items():
        if 0 < share < 1:
            print(f"Still open: {names[var]}, in {share:.0%} of them")
    print("One at random:", *(names[var] for var in laptops.sample(1, [card])[0] if var > 0))
