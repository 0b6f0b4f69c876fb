"""The routes. Those under /api are promised; those under /page serve our own page, and change with it."""
