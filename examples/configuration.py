"""A product line: what is left to choose once a customer wants a cargo bike?

python examples/configuration.py
"""

from pathlib import Path

import satcount

bikes = satcount.compile(Path(__file__).with_name("bike.uvl"))
print(bikes.count(), "bikes can be built, and", bikes.count(["Cargo"]), "carry cargo.")
settled = bikes.by_name(bikes.backbone(["Cargo"]))
print("Those all have:", *(name for name, has in settled.items() if has))
for name, share in satcount.marginals(bikes, assume=["Cargo"]).items():
    if name not in settled:
        print(f"Still open: {name}, in {share:.0%} of them")
