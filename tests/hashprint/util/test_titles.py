import pytest

from hashprint.util.titles import without_version_note


@pytest.mark.parametrize(
    "note", ["", " (Live)", "(Live)", " [Club Mix]", " - 2011 Remaster", " – Live", " feat. Mira", " Ft. Mira (Dub)"]
)
@pytest.mark.parametrize("title", ["Help", "(Don't) Stop", "[untitled]", "Re-Entry", "Soft. Loud", "Кукушка"])
def test_a_note_on_the_version_is_dropped_and_the_title_stays_whole(title, note):
    assert without_version_note(title + note) == title
