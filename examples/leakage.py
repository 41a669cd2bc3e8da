"""How many bits of a secret can a program's output reveal? At most log2 of the number of outputs.

    python examples/leakage.py

The program is `return secret & (secret >> 1)`. The outputs that some secret produces are the models
projected on the output's bits.
"""

import satcount


def program(bits: int) -> satcount.Formula:
    secret, output = range(1, bits + 1), range(bits + 1, 2 * bits + 1)
    clauses = [[-output[-1]]]
    for out, low, high in zip(output, secret, secret[1:], strict=False):
        clauses += [[-out, low], [-out, high], [out, -low, -high]]
    return satcount.Formula(clauses, project=output)


if __name__ == "__main__":
    print(f"Up to {satcount.count(program(32)).log2:.1f} of the 32 bits leak.")
