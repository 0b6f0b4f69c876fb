"""Draws the README's picture from the real bot's replies, through the Bot API stand-in. The songs are composed.

python -m benchmarks.reply_picture docs/reply.png
"""

import io
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from bot.cli.demo import _SONG_S, _compose_songs
from hashprint.simulate.conditions import RATE_HZ, read_condition
from hashprint.simulate.degrade import voice_note
from hashprint.simulate.songs import compose
from index.engine import Engine
from tests.support.bot_api import BotApi, Sent
from tests.support.chat import running_bot

_HEARD_AS = "speed:1.06+reverb:0.5+babble:5+highpass:200"


def ask(scratch: Path) -> tuple[Sent, Sent]:
    """The answer to a voice note, and the answer to its button."""
    (scratch / "music").mkdir()
    _compose_songs(scratch / "music", seed=0)
    Engine(scratch / "data").update([scratch / "music"])
    played = compose(4, _SONG_S, RATE_HZ)[21 * RATE_HZ : 32 * RATE_HZ]
    note = voice_note(read_condition(_HEARD_AS).apply(played, np.random.default_rng(0)), RATE_HZ)
    with closing(BotApi()) as api, running_bot(api, scratch / "data") as chat:
        person = chat.person()
        answer = person.answer(person.send_file(note))
        return answer, person.answer(person.press(answer, "Why?"))


def draw(answer: Sent, why: Sent) -> Image.Image:
    figure = Figure(figsize=(10, 5.4), dpi=110, facecolor="#dce8f0")

    def bubble(x: float, y: float, text: str, colour: str, align: str = "left") -> None:
        box = {"boxstyle": "round,pad=0.6", "facecolor": colour, "edgecolor": "none"}
        figure.text(x, y, text, size=12, ha=align, va="top", linespacing=1.6, bbox=box)

    bubble(0.48, 0.92, "▶  Voice note, 0:10", "#dff7c8", "right")
    bubble(0.04, 0.78, answer.text.replace("✅", "✔"), "white")  # the font has no emoji
    for place, button in enumerate(answer.buttons):
        bubble(0.11 + 0.145 * (place % 3), 0.25 - 0.1 * (place // 3), button, "#bcd3e3", "center")
    picture = figure.add_axes((0.52, 0.02, 0.46, 0.96))
    picture.imshow(Image.open(io.BytesIO(why.file)))
    picture.set_axis_off()
    figure.savefig(png := io.BytesIO(), format="png")
    return Image.open(png).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        draw(*ask(Path(folder))).save(sys.argv[1], optimize=True)
