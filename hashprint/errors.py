"""Errors that a user can fix. Each message names the cause and the remedy."""


class HashprintError(Exception):
    """The root of every error that is the input's or the set-up's fault, not a bug."""


class UsageError(HashprintError):
    """An option or setting that makes no sense."""


class AudioError(HashprintError):
    """Sound that cannot be used. `code` lets the chat say it in another language; the message holds no path."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


def unreadable(error: OSError) -> AudioError:
    return AudioError("unreadable", f"The file cannot be read: {error.strerror}. Check its path and permissions.")


def not_audio() -> AudioError:
    return AudioError("not_audio", "This is not audio that can be read. Try MP3, FLAC, Ogg, M4A or WAV.")


def cut_off() -> AudioError:
    return AudioError("damaged", "The file is cut off, damaged or copy-protected. Try a whole, unprotected copy.")


class CancelledError(HashprintError):
    """A long job was asked to stop, and did."""


class NoIndexError(HashprintError):
    """Nothing has been indexed into the data folder yet."""


class DamagedIndexError(HashprintError):
    """The index cannot be read as it is, and an update will repair it."""


class BusyError(HashprintError):
    """Another update holds the data folder."""


class ClusterError(HashprintError):
    """The cluster cannot be reached, or cannot do its part. No answer is made from the rest."""
