"""Composed songs and simulated recordings of them, for the demo, the evaluation and the tests."""
