"""Diagnosis: the server is slow, so is its disk failing?

python examples/bayesian_network.py
"""

from pathlib import Path

import satcount

network = Path(__file__).with_name("server.bif")
print("P(slow) =", satcount.count(network, assume={"Slow": "yes"}).count)
for seen in {"Slow": "yes"}, {"Slow": "yes", "Load": "heavy"}:
    chance = satcount.marginals(network, assume=seen)["Disk"]["failing"]
    print(f"P(failing disk | {seen}) = {chance:.4f}")
