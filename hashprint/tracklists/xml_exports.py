"""Playlists in XML: Traktor's NML, and the exports of rekordbox and VirtualDJ."""

from collections.abc import Callable, Sequence
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from hashprint.tracklists.entry import Entry, Tracklist, entry
from hashprint.tracklists.names import named_by_file
from hashprint.tracklists.notes import Note, RequestError
from hashprint.tracklists.times import since_first, timed
from hashprint.util.text import one_line, read_number


def read_xml(text: str) -> Tracklist:
    root = _parse(text)
    if root.tag not in _READERS:
        raise RequestError(Note("unreadable_form", {"form": f"XML <{root.tag[:40]}>"}))
    return _READERS[root.tag](root)


def _parse(text: str) -> Element:
    """The document's root. With no DOCTYPE there are no entities, so the tree is no larger than the text."""

    def refuse_doctype(name: str, *_: object) -> None:
        raise RequestError(Note("unreadable_form", {"form": f"XML <!DOCTYPE {name[:40]}>"}))

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    try:
        parser.Parse(text.strip(), True)
    except expat.ExpatError as error:
        raise RequestError(Note("damaged_tracklist", {"form": "XML", "line": error.lineno})) from None
    return builder.close()


def _entry(artist: str | None, title: str | None, path: str) -> Entry:
    return entry(one_line(artist or ""), one_line(title), None) if title else named_by_file(one_line(path))


def _only(playlists: Sequence[list[Element]], form: str) -> list[Element]:
    filled = [playlist for playlist in playlists if playlist]
    if len(filled) > 1:
        raise RequestError(Note("several_sets", {"form": form}))
    return filled[0] if filled else []


def _attribute(parent: Element, tag: str, name: str) -> str:
    child = parent.find(tag)
    return "" if child is None else child.get(name, "")


def _traktor(root: Element) -> Tracklist:
    """The collection holds the names, and the playlist their order. A history also has each play's time of day."""
    collection = []
    for track in root.findall("COLLECTION/ENTRY"):
        key = "".join(_attribute(track, "LOCATION", part) for part in ("VOLUME", "DIR", "FILE"))
        collection.append((key, _entry(track.get("ARTIST"), track.get("TITLE"), key.replace("/:", "/"))))
    plays = _only([playlist.findall("ENTRY") for playlist in root.iter("PLAYLIST")], "Traktor")
    if not plays:
        return Tracklist(tuple(names for _, names in collection))
    # Tracks that were only heard in the headphones are logged too.
    public = [play for play in plays if _attribute(play, "EXTENDEDDATA", "PLAYEDPUBLIC") != "0"] or plays
    times_s = [read_number(_attribute(play, "EXTENDEDDATA", "STARTTIME")) for play in public]
    keys, known = [_attribute(play, "PRIMARYKEY", "KEY") for play in public], dict(collection)
    entries = [known.get(key) or _entry("", "", key.replace("/:", "/")) for key in keys]
    notes = [Note("not_played", {"count": len(plays) - len(public)})] if len(public) < len(plays) else []
    return timed(entries, notes, since_first(times_s) if any(times_s) else (None,) * len(entries))


def _rekordbox(root: Element) -> Tracklist:
    tracks = root.findall("COLLECTION/TRACK")
    if plays := _only([node.findall("TRACK") for node in root.iter("NODE")], "rekordbox"):
        known = {track.get(key): track for track in tracks for key in ("TrackID", "Location")}
        tracks = [known.get(play.get("Key", ""), play) for play in plays]
    return Tracklist(tuple(_entry(one.get("Artist"), one.get("Name"), one.get("Location", "")) for one in tracks))


def _virtualdj(root: Element) -> Tracklist:
    songs = root.findall("song")
    return Tracklist(tuple(_entry(song.get("artist"), song.get("title"), song.get("path", "")) for song in songs))


_READERS: dict[str, Callable[[Element], Tracklist]] = {
    "NML": _traktor,
    "DJ_PLAYLISTS": _rekordbox,
    "VirtualFolder": _virtualdj,
}
