"""Mixing channels down to one."""

import numpy as np

from hashprint.arrays import Channels, Samples

_OPPOSED = -0.7  # a correlation that no stereo mix keeps up unless one channel is wired the wrong way round
_MEMORY = 0.9  # of the sums so far, from block to block


class Downmix:
    """The mean of the channels. Those in opposite phase are inverted first, or they would cancel.

    It remembers earlier blocks, so that a passage with a wide stereo effect does not invert a channel.
    """

    def __init__(self) -> None:
        self._products = np.zeros((0, 0))

    def __call__(self, channels: Channels) -> Samples:
        if len(channels) == 1:
            return channels[0]
        signs = self._signs(channels)
        mono = channels[0] * signs[0]
        for channel, sign in zip(channels[1:], signs[1:], strict=True):
            (np.add if sign > 0 else np.subtract)(mono, channel, out=mono)
        mono /= len(channels)
        return mono

    def _signs(self, channels: Channels) -> list[int]:
        sparse = channels[:, ::13].astype(np.float64)
        if sparse.size:
            sparse -= sparse.mean(axis=1, keepdims=True)  # a DC offset would outweigh quiet sound
        products = np.einsum("it,jt->ij", sparse, sparse)
        if products.shape == self._products.shape:
            products += _MEMORY * self._products
        self._products = products
        energies = products.diagonal()
        leader = np.argmax(energies >= 0.1 * energies.max())  # the first that carries sound
        opposed = products[leader] < _OPPOSED * np.sqrt(energies * energies[leader])
        return [-1 if each else 1 for each in opposed]


def to_mono(channels: Channels) -> Samples:
    """Mono (samples,), from (channels, samples)."""
    return Downmix()(channels)
