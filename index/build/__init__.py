"""The update: from the music folders to a new generation of the index. See docs/format.md."""
