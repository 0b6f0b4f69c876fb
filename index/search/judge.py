"""The one place where findings become probabilities.

It is a conditional logit (McFadden, 1974). Each finding has log odds against "none of them", which are a weighted sum
of terms, and a softmax over all findings and "none" gives the probabilities. A second softmax divides each finding's
probability among the kinds that it may mean. judge.toml has the weights, and says how its terms are named.
"""

import tomllib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from math import exp, log, prod
from operator import mul
from pathlib import Path
from typing import cast

from index.results import Kind
from index.search.clip import ClipTraits
from index.search.finding import Finding

Weights = Mapping[str, Mapping[str, Mapping[str, float]]]  # by source; by "track" or a kind; by term
Features = Mapping[str, float]

WEIGHTS_FILE = Path(__file__).with_name("judge.toml")


@dataclass(frozen=True)
class Evidence:
    traits: ClipTraits
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Reading:
    """One meaning of one finding."""

    finding: Finding
    kind: Kind
    log_odds: float  # of the finding, against "none of them"
    probability: float


@dataclass(frozen=True)
class Judgement:
    readings: tuple[Reading, ...]  # the likeliest first
    probabilities: Mapping[tuple[int, Kind], float]  # by the track's position and the kind
    none: float


class Terms(dict[str, float]):
    """The value of any term for one finding. `others` has the features of the clip and of its track's findings."""

    def __init__(self, own: Features, others: Mapping[str, Features]) -> None:
        super().__init__(own, bias=1.0)
        self._others = others

    def __missing__(self, term: str) -> float:
        if " * " in term:
            return prod(map(self.__getitem__, term.split(" * ")))
        if "." not in term:
            raise KeyError(term)
        owner, name = term.split(".")
        return self._others[owner][name] if owner in self._others else 0.0


@cache
def load_weights() -> Weights:
    return tomllib.loads(WEIGHTS_FILE.read_text("utf-8"))


def judge(evidence: Evidence, weights: Weights) -> Judgement:
    """The probability of each track and kind, and of none of them. They add up to 1."""
    odds = [
        {table: sum(map(mul, own.values(), map(terms.__getitem__, own))) for table, own in weights[each.source].items()}
        for each, terms in with_terms(evidence)
    ]
    total = _log_sum([0, *(own["track"] for own in odds)])
    readings, probabilities = [], defaultdict[tuple[int, Kind], float](float)
    for finding, own in zip(evidence.findings, odds, strict=True):
        log_odds = own.pop("track")
        for kind, share in cast(dict[Kind, float], own).items():
            readings.append(Reading(finding, kind, log_odds, exp(log_odds - total + share - _log_sum(own.values()))))
            probabilities[finding.position, kind] += readings[-1].probability
    readings.sort(key=lambda reading: (reading.log_odds, reading.probability), reverse=True)
    return Judgement(tuple(readings), dict(probabilities), exp(-total))


def with_terms(evidence: Evidence) -> Iterator[tuple[Finding, Terms]]:
    by_track: dict[int, dict[str, Features]] = defaultdict(lambda: {"clip": evidence.traits.features})
    for finding in evidence.findings:
        by_track[finding.position][finding.source] = finding.features
    return ((finding, Terms(finding.features, by_track[finding.position])) for finding in evidence.findings)


def _log_sum(logs: Collection[float]) -> float:
    most = max(logs)
    return most + log(sum(exp(each - most) for each in logs))
