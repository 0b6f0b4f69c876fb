"""Errors that a user can fix. Each message names the cause and the remedy."""

# In the words of the system's loader, of Python's threads, and of the C library.
_SIGNS_OF_NO_MEMORY = ("failed to map segment", "can't start new thread", "Cannot allocate memory")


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


def own_fault(error: BaseException) -> str:
    """What the owner is told of an exception that no input should cause. It may show that memory has run out."""
    cause = f"{type(error).__name__}: {str(error).strip():.200}".removesuffix(": ")
    if isinstance(error, MemoryError) or any(sign in str(error) for sign in _SIGNS_OF_NO_MEMORY):
        return f"Memory ran out ({cause}). Free some, or raise the limits that `ulimit -a` shows."
    return (
        f"Hashprint itself failed ({cause}). Your files are not at fault. `hashprint doctor` checks the installation."
    )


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
