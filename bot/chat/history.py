"""What the bot remembers between messages: clips by their Telegram ids, answers, and commands that await a file."""

import json
import time
from dataclasses import asdict, dataclass, field

from pydantic import TypeAdapter

from bot.chat.attachment import Attachment
from bot.chat.history_store import ClipRecord, HistoryStore
from bot.chat.sender import Sender
from index.results import SearchResult

RECENT_MINUTES = 10  # how long a clip is taken to be what a bare command is about
_AWAIT_S = 1800  # long enough to upload a mix
_FILE = TypeAdapter(Attachment)
_ANSWER = TypeAdapter(SearchResult)


@dataclass(frozen=True)
class SavedClip:
    time: float
    file: Attachment
    answer: SearchResult | None


@dataclass(frozen=True)
class Inputs:
    """What a command has been given so far, perhaps over several messages."""

    command: str
    arguments: str = ""
    files: tuple[Attachment, ...] = ()
    text_file: Attachment | None = None
    given_at: float = field(default_factory=time.monotonic)


class History:
    def __init__(self, store: HistoryStore) -> None:
        self.store = store
        self._awaiting: dict[tuple[int, int], Inputs] = {}
        self._albums: dict[tuple[int, str], float] = {}  # when each was first seen

    def add_clip(self, sender: Sender, file: Attachment) -> str:
        return self.store.add_clip(sender.person, sender.chat, _FILE.dump_json(file).decode())

    def set_answer(self, key: str, file: Attachment, answer: SearchResult) -> None:
        self.store.set_answer(key, _FILE.dump_json(file).decode(), _dump_answer(answer))

    def clip(self, key: str, chat: int) -> SavedClip | None:
        record = self.store.clip(key, chat)
        return _restore(record) if record else None

    def last_clip(self, sender: Sender) -> Attachment | None:
        """The sender's last clip in this chat, so that a private clip is never used in a group."""
        records = self.store.clips_of(sender.person, sender.chat)
        clip = _restore(records[0]) if records else None
        return clip.file if clip else None

    def recent_clips(self, sender: Sender) -> list[Attachment]:
        """The sender's distinct clips of the last minutes in this chat, newest first."""
        since = time.time() - 60 * RECENT_MINUTES
        records = [record for record in self.store.clips_of(sender.person, sender.chat) if record.time > since]
        files: dict[str, Attachment] = {}
        for clip in filter(None, map(_restore, records)):
            if clip.answer or not clip.file.looks_like_text:
                files.setdefault(clip.file.identity, clip.file)
        return list(files.values())

    def is_new_album(self, chat: int, album: str) -> bool:
        """Whether this is the first time that the album is asked about."""
        is_new = (chat, album) not in self._albums
        self._albums.setdefault((chat, album), time.monotonic())
        return is_new

    def clips(self, sender: Sender) -> list[SavedClip]:
        records = self.store.clips_of(sender.person, None if sender.is_private else sender.chat)
        return [clip for record in records if (clip := _restore(record))]

    def await_file(self, sender: Sender, inputs: Inputs) -> None:
        self._awaiting[sender.person, sender.chat] = inputs

    def awaiting(self, sender: Sender) -> Inputs | None:
        inputs = self._awaiting.get((sender.person, sender.chat))
        return inputs if inputs and _is_fresh(inputs) else None

    def stop_awaiting(self, sender: Sender) -> bool:
        inputs = self._awaiting.pop((sender.person, sender.chat), None)
        return inputs is not None and _is_fresh(inputs)

    def expire(self) -> None:
        self.store.expire()
        self._albums = {key: seen_at for key, seen_at in self._albums.items() if time.monotonic() - seen_at < _AWAIT_S}
        self._awaiting = {key: inputs for key, inputs in self._awaiting.items() if _is_fresh(inputs)}

    def forget(self, person: int) -> bool:
        self._awaiting = {key: inputs for key, inputs in self._awaiting.items() if key[0] != person}
        return self.store.forget(person)


def _is_fresh(inputs: Inputs) -> bool:
    return time.monotonic() - inputs.given_at < _AWAIT_S


def _dump_answer(answer: SearchResult) -> str:
    """The result as JSON. The standard library keeps a path that is not valid UTF-8, which pydantic refuses."""
    return json.dumps(asdict(answer), default=lambda number: number.item())


def _restore(record: ClipRecord) -> SavedClip | None:
    try:
        answer = _ANSWER.validate_python(json.loads(record.answer)) if record.answer else None
        return SavedClip(record.time, _FILE.validate_json(record.file), answer)
    except ValueError:
        return None  # garbled, or written by a later release
