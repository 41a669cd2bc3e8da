"""How many bits of a secret can a function reveal? At most log2 of the number of its outputs.

python examples/leakage.py
"""

import z3

import satcount


def outputs(bits: int) -> satcount.Result:
    secret, output = z3.BitVecs("secret output", bits)
    return satcount.count(output == secret & z3.LShR(secret, 1), "exact", project=[output])


if __name__ == "__main__":
    print(f"Up to {outputs(32).log2:.1f} of the 32 bits leak.")
