"""Finding a recording by its hashprints and peaks."""
