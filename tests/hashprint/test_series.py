import numpy as np
import pytest

from hashprint import PrintMatch, UsageError, learn_filters, make_prints, match_prints


def walks(*shape):
    return list(np.random.default_rng(1).normal(size=shape).cumsum(axis=1))


SERIES = walks(4, 600, 3)


@pytest.fixture(scope="module")
def filters():
    return learn_filters(SERIES)


@pytest.mark.parametrize("series", [SERIES, walks(4, 600), walks(4, 5000, 40)], ids=["three", "one", "many"])
def test_a_stretch_is_found_whatever_its_zero_and_gain(series):
    filters = learn_filters(iter(series), context_frames=8)
    known = [make_prints(features, filters) for features in series]
    best, second, *_ = match_prints(make_prints(1e9 + 3 * series[2][500:], filters), known)
    assert (best.position, best.offset_frames, len(known[0])) == (2, 500, len(series[0]) - 7)
    assert best.distance < 0.01 < 0.2 < second.distance


def test_features_count_alike_whatever_their_units_and_a_dead_one_is_ignored():
    def in_other_units(features):
        return np.column_stack([features * [1e-6, 1, 1e6], np.full(len(features), 0.1)])

    other_filters = learn_filters(map(in_other_units, SERIES))
    drowned = in_other_units(SERIES[0])
    drowned[:, 2] = in_other_units(SERIES[1])[:, 2]
    (found,) = match_prints(
        make_prints(drowned, other_filters), [make_prints(in_other_units(SERIES[0]), other_filters)]
    )
    assert found.distance < 0.35  # the two small features outvote the large one
    assert not other_filters[:, 3].any()


def test_saved_filters_go_on_giving_the_same_prints(filters):
    """People keep both in files, so this definition is a promise: bit k is the sign of filter k over the context."""
    contexts = np.lib.stride_tricks.sliding_window_view(SERIES[0], len(filters), axis=0)
    outputs = np.einsum("tfc,cfk->tk", contexts, filters)
    bits = np.unpackbits(make_prints(SERIES[0], filters).view(np.uint8)).reshape(-1, 64)
    is_clear = abs(outputs) > 1e-3
    assert is_clear.mean() > 0.9 and np.array_equal(bits[is_clear], (outputs > 0)[is_clear])


def test_a_series_shorter_than_the_clip_is_left_out(filters):
    known = [make_prints(SERIES[0][:frames], filters) for frames in (0, 15, 99, 100)]
    assert match_prints(known[3], known) == [PrintMatch(position=3, offset_frames=0, distance=0)]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda filters: learn_filters([]), "at least one"),
        (lambda filters: learn_filters(SERIES[0]), "list of examples"),
        (lambda filters: learn_filters([SERIES[0], SERIES[0][:, :2]]), r"\[2, 3\] features"),
        (lambda filters: learn_filters([np.ones((20, 300))]), "first axis"),
        (lambda filters: learn_filters([np.ones(99)]), "Nothing changes"),
        (lambda filters: learn_filters(SERIES, context_frames=1), "from 2 up"),
        (lambda filters: make_prints(SERIES[0].T, filters), "first axis"),
        (lambda filters: make_prints(SERIES[0] * np.nan, filters), "NaN"),
        (lambda filters: make_prints(SERIES[0] * 1j, filters), "real numbers"),
        (lambda filters: make_prints(SERIES[0], SERIES[0]), "not filters"),
        (lambda filters: match_prints(make_prints(SERIES[0][:5], filters), []), "no prints"),
        (lambda filters: match_prints(prints := make_prints(SERIES[0], filters), prints), "a list"),
    ],
)
def test_bad_input_is_explained(filters, call, cause):
    with pytest.raises(UsageError, match=cause):
        call(filters)
