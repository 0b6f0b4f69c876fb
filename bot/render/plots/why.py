"""Chooses the picture behind "Why?" by the kind of the match."""

from bot.render.plots.alignment import draw_melody, draw_performance
from bot.render.plots.evidence import draw_evidence
from hashprint.arrays import Samples
from index.results import Kind, RankedMatch
from index.search.explain import explain
from index.search.explain_alignment import MelodyEvidence, PerformanceEvidence, explain_alignment
from index.search.searcher import OpenIndex


def draw_why(generation: OpenIndex, samples: Samples, match: RankedMatch, language: str = "en") -> tuple[Kind, bytes]:
    """The kind of picture, and its PNG. A match that cannot be aligned gets a recording's picture."""
    evidence = explain_alignment(generation, samples, match)
    if isinstance(evidence, PerformanceEvidence):
        return "performance", draw_performance(evidence, language)
    if isinstance(evidence, MelodyEvidence):
        return "melody", draw_melody(evidence, language)
    return "recording", draw_evidence(explain(generation, samples, match), language)
