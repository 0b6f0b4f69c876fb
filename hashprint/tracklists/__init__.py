"""Reading and writing tracklists and cue sheets."""
