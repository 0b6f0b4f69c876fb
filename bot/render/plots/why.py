"""Chooses the picture behind "Why?" by the kind of the match."""

from typing import NamedTuple

from bot.render.plots.alignment import draw_melody, draw_performance
from bot.render.plots.evidence import draw_evidence
from hashprint.arrays import Samples
from index.results import Kind, RankedMatch
from index.search.explain.alignment import MelodyEvidence, PerformanceEvidence, explain_alignment
from index.search.explain.lead import explain_lead
from index.search.explain.recording import explain
from index.search.searcher import OpenIndex


class Why(NamedTuple):
    kind: Kind
    picture: bytes  # PNG
    score_ratio: float | None = None  # for a recording, its score over the best other track's


def draw_why(generation: OpenIndex, samples: Samples, match: RankedMatch, language: str = "en") -> Why:
    """The picture for the match's kind. A match that cannot be aligned gets a recording's picture."""
    evidence = explain_alignment(generation, samples, match)
    if isinstance(evidence, PerformanceEvidence):
        return Why("performance", draw_performance(evidence, language))
    if isinstance(evidence, MelodyEvidence):
        return Why("melody", draw_melody(evidence, language))
    lead = explain_lead(generation, samples, match)
    picture = draw_evidence(explain(generation, samples, match), lead, language)
    return Why("recording", picture, lead.ratio if lead else None)
