"""The tools' limits. It imports nothing heavy, so that options can be checked before any work."""

from hashprint.errors import AudioError, UsageError

BITS = range(1, 17)
FACTORS = range(1, 101)
_LONGEST_S = 4 * 3600


def check_quantizing(bits: int, factor: int) -> None:
    if bits not in BITS:
        raise UsageError(f"Bits must be a whole number from {BITS[0]} to {BITS[-1]}, such as 8.")
    if factor not in FACTORS:
        raise UsageError(f"The factor must be a whole number from {FACTORS[0]} to {FACTORS[-1]}; 1 keeps the rate.")


def check_length(duration_s: float, values_per_s: int, most_values: int) -> None:
    """Raises AudioError if the sound is too long. Values are samples, counted over all channels."""
    if duration_s > (limit_s := min(most_values / values_per_s, _LONGEST_S)):
        raise AudioError("too_long_for_tool", f"At this rate, {limit_s / 60:.1f} minutes is the most. Cut it shorter.")
