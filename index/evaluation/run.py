"""Running the trials with each method, one search at a time so that the times mean something."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from hashprint.audio.decode import read
from hashprint.errors import AudioError, HashprintError
from hashprint.simulate.conditions import RATE_HZ, Condition
from index.evaluation.metrics import Calibration, Figures, Mark, calibration_of, figures_of
from index.evaluation.recordings import Recording
from index.evaluation.trials import Trial, hold_out, simulate
from index.results import is_same_song
from index.search.budgets import CLIP_LIMIT_S
from index.search.identify import warm_up
from index.search.methods import search_by
from index.search.searcher import OpenIndex

Advance = Callable[[int, int], None]  # clips done, and in all


@dataclass(frozen=True)
class Evaluation:
    simulated: bool
    tracks: int  # that were searched
    held_out_tracks: int
    results: tuple[Figures, ...]  # by method and condition
    overall: tuple[Figures, ...]  # by method
    calibration: tuple[Calibration, ...]
    failed: tuple[tuple[str, str], ...] = ()  # recordings that could not be used, each with its reason


def evaluate_simulated(
    generation: OpenIndex,
    methods: Sequence[str],
    conditions: Sequence[Condition],
    *,
    clips: int,
    held_out_share: float,
    seed: int,
    advance: Advance = lambda done, total: None,
) -> Evaluation:
    """The figures on simulated clips: `clips` of known tracks per condition, and half as many of held-out ones."""
    files = hold_out(generation.files, held_out_share, seed)  # an album in one file is searched whole or not at all
    held_out = frozenset(track.id for track in generation.tracks if generation.file_of(track).id in files)
    known = [track for track in generation.tracks if track.id not in held_out]
    unknown = [track for track in generation.tracks if track.id in held_out]
    unknown_clips = (clips + 1) // 2 if unknown else 0
    trials = chain(
        simulate(known, clips, conditions, seed, known=True),
        simulate(unknown, unknown_clips, conditions, seed, known=False),
    )
    total = (clips + unknown_clips) * len(conditions)
    return _evaluate(generation, methods, trials, held_out, lambda done: advance(done, total))


def evaluate_recordings(
    generation: OpenIndex,
    methods: Sequence[str],
    recordings: Sequence[Recording],
    advance: Advance = lambda done, total: None,
) -> Evaluation:
    """The figures on real recordings, with a list of those that could not be read."""
    failed: list[tuple[str, str]] = []

    def trials() -> Iterator[Trial]:
        for recording in recordings:
            try:
                samples = read(recording.path, RATE_HZ, limit_s=CLIP_LIMIT_S)
            except AudioError as error:
                failed.append((str(recording.path), str(error)))
                continue
            if len(samples) < RATE_HZ:
                failed.append((str(recording.path), "It is shorter than a second. Record about ten."))
            else:
                yield Trial(recording.condition, samples, recording.truth, recording.held_out)
        if len(failed) == len(recordings):
            raise HashprintError(f"None of the recordings can be used. {failed[0][0]}: {failed[0][1]}")

    done = _evaluate(generation, methods, trials(), frozenset(), lambda n: advance(n + len(failed), len(recordings)))
    return replace(done, simulated=False, failed=tuple(failed))


def _evaluate(
    generation: OpenIndex,
    methods: Sequence[str],
    trials: Iterable[Trial],
    held_out: frozenset[int],
    advance: Callable[[int], None],
) -> Evaluation:
    marks: dict[str, list[Mark]] = {method: [] for method in methods}
    for method in marks:
        warm_up(generation, method)
    for done, trial in enumerate(trials, 1):
        for method, so_far in marks.items():
            so_far.append(_mark(generation, method, trial, held_out))
        advance(done)
    return Evaluation(
        simulated=True,
        tracks=generation.track_count - len(held_out),
        held_out_tracks=len(held_out),
        results=tuple(
            figures_of(method, condition, [mark for mark in own if mark.condition == condition])
            for method, own in marks.items()
            for condition in dict.fromkeys(mark.condition for mark in own)
        ),
        overall=tuple(figures_of(method, "all", own) for method, own in marks.items()),
        calibration=tuple(row for method, own in marks.items() for row in calibration_of(method, own)),
    )


def _mark(generation: OpenIndex, method: str, trial: Trial, held_out: frozenset[int]) -> Mark:
    timed = search_by(generation, trial.samples, RATE_HZ, method, held_out=held_out | trial.held_out)
    matches, truth = timed.answer.matches, trial.truth
    ranks = (rank for rank, match in enumerate(matches, 1) if truth and is_same_song(match.track, truth))
    return Mark(
        method,
        trial.condition,
        known=truth is not None,
        rank=next(ranks, None),
        says_match=timed.answer.verdict == "match",
        confidence=float(matches[0].confidence) if matches else None,
        clip_s=len(trial.samples) / RATE_HZ,
        elapsed_s=timed.elapsed_s,
        kind=None if timed.answer.verdict == "none" else matches[0].kind,
    )
