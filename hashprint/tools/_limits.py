"""The tools' limits. It imports nothing heavy, so that options can be checked before any work."""

from hashprint._errors import UsageError

BITS = range(1, 17)
FACTORS = range(1, 101)


def check_quantizing(bits: int, factor: int) -> None:
    if bits not in BITS:
        raise UsageError(f"Bits must be a whole number from {BITS[0]} to {BITS[-1]}, such as 8.")
    if factor not in FACTORS:
        raise UsageError(f"The factor must be a whole number from {FACTORS[0]} to {FACTORS[-1]}; 1 keeps the rate.")
