import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cython_ext.hamming import NO_FIT, distances, kernel_in_use, runnable_kernels, scan

every_kernel = pytest.mark.parametrize("kernel", runnable_kernels())
ONES = np.uint64(2**64 - 1)


def twin_distances(track, clip, places):
    offsets = range(len(track) - max(places))
    return [int(np.bitwise_count(track[offset + np.array(places)] ^ clip).sum()) for offset in offsets]


def twin_scan(prints, stretches, clip, places):
    curves = [twin_distances(prints[begin:end], clip, places) or [NO_FIT] for begin, end in stretches]
    return [min(curve) for curve in curves], [curve.index(min(curve)) for curve in curves]


@st.composite
def words(draw, least, most):
    """Random words, or a few extreme ones: those make ties, and fill a kernel's counters fastest."""
    rng, count = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(least, most))
    if pool := draw(st.sampled_from([None, None, [0], [ONES], [0, ONES, 1 << 63, 1]])):
        return rng.choice(np.array(pool, np.uint64), count)
    return rng.integers(0, ONES, count + 1, np.uint64, endpoint=True)[1:]  # off the vectors' alignment


@st.composite
def clips(draw):
    clip = draw(words(1, 70))
    scattered = st.lists(st.integers(0, 90), min_size=len(clip), max_size=len(clip))
    return clip, draw(st.none() | scattered)


@every_kernel
@given(words(0, 200), clips())
def test_distances_equal_the_twins(kernel, track, clip_and_places):
    clip, places = clip_and_places
    expected = twin_distances(track, clip, places or range(len(clip)))
    assert distances(track, clip, places=places, kernel=kernel).tolist() == expected


@every_kernel
@given(words(300, 300), st.lists(st.tuples(st.integers(0, 300), st.integers(0, 300)).map(sorted), max_size=4), clips())
def test_the_best_offset_of_each_stretch_equals_the_twins(kernel, prints, stretches, clip_and_places):
    clip, places = clip_and_places
    begins, ends = np.array(stretches, np.int64).reshape(-1, 2).T.copy()
    least, offsets = scan(prints, begins, ends, clip, places=places, kernel=kernel)
    assert (least.tolist(), offsets.tolist()) == twin_scan(prints, stretches, clip, places or range(len(clip)))


@every_kernel
def test_counters_hold_a_long_clip_in_which_every_bit_differs(kernel):
    curve = distances(np.zeros(20_040, np.uint64), np.full(20_003, ONES), kernel=kernel)
    assert curve.tolist() == [64 * 20_003] * 38


@pytest.mark.parametrize(("begin", "end"), [(-1, 5), (0, 11), (6, 5)])
def test_a_stretch_outside_the_prints_is_refused(begin, end):
    with pytest.raises(ValueError, match="outside"):
        scan(np.zeros(10, np.uint64), np.array([begin]), np.array([end]), np.zeros(2, np.uint64))


@pytest.mark.parametrize(("clip_words", "places"), [(0, None), (2, [0]), (2, [0, -1])])
def test_places_that_do_not_fit_the_clip_are_refused(clip_words, places):
    with pytest.raises(ValueError, match="a place"):
        distances(np.zeros(10, np.uint64), np.zeros(clip_words, np.uint64), places=places)


def test_the_fastest_kernel_is_used_unless_the_owner_names_another(monkeypatch):
    monkeypatch.delenv("HASHPRINT_KERNEL", raising=False)
    assert kernel_in_use() == runnable_kernels()[0]
    monkeypatch.setenv("HASHPRINT_KERNEL", "Portable")
    assert kernel_in_use() == "portable"


def test_a_kernel_that_cannot_run_is_refused_rather_than_replaced(monkeypatch):
    monkeypatch.setenv("HASHPRINT_KERNEL", "neon" if "neon" not in runnable_kernels() else "avx2")
    with pytest.raises(ValueError, match=r"choose from: .*portable"):
        distances(np.zeros(10, np.uint64), np.zeros(2, np.uint64))
