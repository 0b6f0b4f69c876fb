"""Conditions to measure under, written as steps in order: "reverb:0.6+babble:5+opus+length:3"."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hashprint.arrays import Samples
from hashprint.errors import UsageError
from hashprint.simulate import degrade
from hashprint.util.text import read_number

RATE_HZ = 22_050
_CLIP_S = 10.0


@dataclass(frozen=True)
class _Step:
    apply: Callable[[Samples, float, np.random.Generator], Samples]
    unit: str = ""  # empty if it takes no value
    default: float = 0
    least: float = 0
    most: float = 0


_STEPS = {
    "clean": _Step(lambda clip, _, rng: clip),
    "white": _Step(degrade.white_noise, "dB SNR", 0, -40, 100),
    "babble": _Step(lambda clip, snr_db, rng: degrade.babble_noise(clip, RATE_HZ, snr_db, rng), "dB SNR", 0, -40, 100),
    "reverb": _Step(lambda clip, rt60_s, rng: degrade.reverberate(clip, RATE_HZ, rt60_s, rng), "s", 1, 0.05, 10),
    "highpass": _Step(lambda clip, hz, _: degrade.high_pass(clip, RATE_HZ, hz), "Hz", 1000, 20, 8000),
    "clipping": _Step(lambda clip, gain_db, _: degrade.overdrive(clip, gain_db), "dB over full scale", 20, 0, 80),
    "opus": _Step(lambda clip, kbps, _: degrade.opus(clip, RATE_HZ, kbps), "kb/s", 24, 6, 128),
    "mp3": _Step(lambda clip, kbps, _: degrade.mp3(clip, RATE_HZ, kbps), "kb/s", 32, 8, 320),
    "gsm": _Step(lambda clip, _, rng: degrade.telephone(clip, RATE_HZ)),
    "g711": _Step(lambda clip, _, rng: degrade.telephone(clip, RATE_HZ, "ULAW")),
    "speed": _Step(lambda clip, factor, _: degrade.change_speed(clip, factor), "times", 1.04, 0.5, 2),
    "tempo": _Step(lambda clip, factor, _: degrade.change_tempo(clip, RATE_HZ, factor), "times", 1.08, 0.5, 2),
    "pitch": _Step(lambda clip, shift, _: degrade.shift_pitch(clip, RATE_HZ, shift), "semitones", 1, -12, 12),
    "length": _Step(lambda clip, _, rng: clip, "s", 3, 1, 120),
}
_ROOM = "reverb:0.6+babble:5+highpass:200+opus"
DEFAULT_CONDITIONS = (
    *("clean", "white:10", "white:0", "babble:5", "babble:-5", "reverb:1", "highpass:1000", "clipping:20"),
    *("opus:8", "mp3:32", "gsm", "speed:1.04", "tempo:1.08", "pitch:1", "length:3", "room"),
)


@dataclass(frozen=True)
class Condition:
    name: str
    steps: tuple[tuple[str, float], ...]

    @property
    def clip_s(self) -> float:
        return dict(self.steps).get("length", _CLIP_S)

    @property
    def source_s(self) -> float:
        """The seconds of a track that are needed to make one clip."""
        return self.clip_s * float(np.prod([value for step, value in self.steps if step in ("speed", "tempo")]))

    def apply(self, source: Samples, rng: np.random.Generator) -> Samples:
        clip = source[: round(self.source_s * RATE_HZ) + 2]
        for step, value in self.steps:
            clip = _STEPS[step].apply(clip, value, rng)
        return clip[: round(self.clip_s * RATE_HZ)]


def read_condition(text: str) -> Condition:
    """The condition that the text describes. Raises UsageError for an unknown step or value."""
    name = "".join(text.lower().split()).replace(":+", ":")
    steps = tuple(_read_step(step) for step in name.replace("room", _ROOM).split("+"))
    if sum(step in ("speed", "tempo") for step, _ in steps) > 2:
        raise UsageError(f"{text!r} changes the tempo too often. Give speed and tempo once each.")
    return Condition(name, steps)


def _read_step(text: str) -> tuple[str, float]:
    name, colon, written = text.partition(":")
    if name not in _STEPS:
        raise UsageError(f"There is no condition {name!r}. Join any of these with +: room, {', '.join(_STEPS)}.")
    step = _STEPS[name]
    if colon and not step.unit:
        raise UsageError(f"The condition {name} takes no value.")
    value = read_number(written) if colon else step.default
    if value is None or not step.least <= value <= step.most:
        raise UsageError(
            f"{name} takes a number from {step.least:g} to {step.most:g} ({step.unit}), as in {name}:{step.default:g}."
        )
    return name, value
