"""Gaps and values as they come in practice. Each family gives (truth, data).

`TUNING` shaped the solver and its notes. `HELD_OUT` played no part in that, and judges them.
"""

import numpy as np

N = 120
ROW, COLUMN = np.indices((N, N))


def low_rank(rng, shape=(N, N), rank=4):
    return rng.standard_normal((shape[0], rank)) @ rng.standard_normal((rank, shape[1]))


def anywhere(rng, share, shape=(N, N)):
    return rng.random(shape) < share


def staircase(rng):
    start = rng.uniform(-0.18, 0.82, (N, 1)) * N
    return (start <= COLUMN) & (start + 0.36 * N > COLUMN)


def with_errors(rng, truth, count, size):
    spoilt = truth.copy()
    spoilt.flat[rng.choice(truth.size, count, replace=False)] += size * rng.uniform(-1, 1, count)
    return spoilt


def plain(make):
    """From (truth, known) or (truth, known, what was recorded in the truth's place)."""

    def family(rng, noise):
        truth, known, *recorded = make(rng)
        data = (recorded or [truth])[0] + noise * rng.standard_normal(truth.shape)
        return truth, np.where(known, data, np.nan)

    return family


def _scaled_noise(rng, noise):
    sizes = 10 ** rng.uniform(-2, 2, (N, 1))
    truth = low_rank(rng)
    data = sizes * (truth + noise * rng.standard_normal((N, N)))
    return sizes * truth, np.where(anywhere(rng, 0.3), data, np.nan)


def _typo(rng):
    truth, known = low_rank(rng), anywhere(rng, 0.4)
    recorded = truth.copy()
    recorded.flat[rng.choice(np.flatnonzero(known))] = 999
    return truth, known, recorded


def _smooth(rng):
    waves = np.cos(np.pi * np.outer(np.linspace(0, 1, N), np.arange(4)))
    return rng.standard_normal((N, 4)) @ waves.T


def _rare_group(rng):
    truth = low_rank(rng)
    truth[:6] += 2 * low_rank(rng, (6, N), 1)
    return truth, anywhere(rng, 0.5)


def _monthly(rng):
    """Stations by months: a level, a season and a trend, with outages of one to two years."""
    time = np.arange(240)
    patterns = np.stack(
        [1 + 0 * time, np.sin(time * np.pi / 6), np.cos(time * np.pi / 6), time / 240]
    )
    truth = (rng.standard_normal((60, 4)) * [3, 4, 1, 1] + [15, 6, 0, 1]) @ patterns
    starts, lengths = rng.integers(240, size=(60, 4, 1)), rng.integers(12, 25, (60, 4, 1))
    return truth, ~((starts <= time) & (time < starts + lengths)).any(axis=1)


def _distances(rng):
    points = rng.uniform(0, 4, (N, 2))
    squares = np.sum((points[:, None] - points) ** 2, axis=2)
    return squares, squares < 3


def _swapped(rng):
    truth = low_rank(rng) + 5
    return truth, anywhere(rng, 0.5), np.where(anywhere(rng, 0.002), 100 * truth, truth)


def _curves(rng):
    """Spectra that mix three overlapping peaks."""
    peaks = np.exp(-(((np.linspace(0, 1, 90) - rng.uniform(0.2, 0.8, (3, 1))) / 0.25) ** 2))
    return rng.gamma(2, 2, (150, 3)) @ peaks


def _symmetric(rng):
    points, known = rng.standard_normal((N, 5)), np.triu(anywhere(rng, 0.25))
    return points @ points.T, known | known.T


def _booklets(rng):
    """Each row answers three of eight blocks of columns, as in a long test that is split up."""
    chosen = rng.random((240, 8)).argsort(axis=1) < 3
    return low_rank(rng, (240, 64), 3), np.repeat(chosen, 8, axis=1)


def _fading(rng):
    return (rng.standard_normal((N, 6)) * np.geomspace(3, 0.03, 6)) @ rng.standard_normal((6, N))


TUNING = {
    "first rows and columns": plain(lambda r: (low_rank(r), (ROW < 14) | (COLUMN < 14))),
    "a missing block": plain(
        lambda r: (low_rank(r), ((ROW < 40) | (COLUMN < 40)) & anywhere(r, 0.6))
    ),
    "staircase": plain(lambda r: (low_rank(r), staircase(r))),
    "band": plain(lambda r: (low_rank(r), abs(ROW - COLUMN) <= 14)),
    "offset of a million": plain(lambda r: (low_rank(r) + 1e6, anywhere(r, 0.3))),
    "Cauchy factors": plain(
        lambda r: (r.standard_cauchy((N, 4)) @ r.standard_cauchy((4, N)), anywhere(r, 0.3))
    ),
    "blocks sharing two lines": plain(
        lambda r: (low_rank(r), ((ROW < 61) & (COLUMN < 61)) | ((ROW >= 59) & (COLUMN >= 59)))
    ),
    "one typing error": plain(_typo),
    "5% outliers": plain(
        lambda r: (t := low_rank(r), anywhere(r, 0.4), with_errors(r, t, N * N // 20, 30))
    ),
    "too few entries": plain(lambda r: (low_rank(r), anywhere(r, 0.06))),
    "rows and their noise over four decades": _scaled_noise,
    "drop-outs": plain(lambda r: (low_rank(r), r.integers(10, 1.3 * N, (N, 1)) > COLUMN)),
    "a mean for each column": plain(
        lambda r: (low_rank(r) + r.uniform(0, 1e3, N), anywhere(r, 0.35))
    ),
    "popular columns": plain(lambda r: (low_rank(r), anywhere(r, np.geomspace(0.9, 0.12, N)))),
    "large values censored": plain(lambda r: (t := low_rank(r), (t < 1) & anywhere(r, 0.6))),
    "positive, in tiles": plain(
        lambda r: (
            r.gamma(2, 1, (N, 4)) @ r.gamma(2, 0.3, (4, N)),
            np.kron(anywhere(r, 0.6, (12, 12)), np.ones((10, 10), bool)),
        )
    ),
    "smooth series, late starters": plain(
        lambda r: (_smooth(r), r.integers(-60, 90, (N, 1)) <= COLUMN)
    ),
    "a pattern of six rows": plain(_rare_group),
    "narrow": plain(lambda r: (low_rank(r, (600, 10), 2), anywhere(r, 0.75, (600, 10)))),
    "rank too high": plain(lambda r: (low_rank(r, (60, 60), 20), anywhere(r, 0.4, (60, 60)))),
    "stations with outages": plain(_monthly),
    "near distances only": plain(_distances),
    "three overlapping surveys": plain(
        lambda r: (low_rank(r), (abs(COLUMN - 20 - 40 * (ROW // 40)) < 28) & anywhere(r, 0.9))
    ),
    "misplaced decimal points": plain(_swapped),
    "fading spectrum, a disc missing": plain(
        lambda r: (_fading(r), (np.hypot(ROW - 60, COLUMN - 60) > 42) & anywhere(r, 0.7))
    ),
    "columns over three decades, wide": plain(
        lambda r: (
            low_rank(r, (40, 400), 3) * 10 ** r.uniform(0, 3, 400),
            anywhere(r, 0.5, (40, 400)),
        )
    ),
    "two kinds of row, one link": plain(
        lambda r: (low_rank(r), ((ROW + COLUMN) % 2 == 0) | (ROW == 0))
    ),
    "two-tone blocks": plain(
        lambda r: (np.kron(r.integers(1, 6, (4, 4)), np.ones((30, 30))), anywhere(r, 0.15))
    ),
}
HELD_OUT = {
    "mixed spectra": plain(lambda r: (_curves(r), anywhere(r, 0.4, (150, 90)))),
    "symmetric": plain(_symmetric),
    "booklets": plain(_booklets),
    "a triangle, as in insurance claims": plain(
        lambda r: (low_rank(r, rank=2), ROW + COLUMN < 135)
    ),
    "small values censored": plain(lambda r: (t := low_rank(r, rank=3), abs(t) > 1)),
    "lazy rows": plain(lambda r: (low_rank(r), anywhere(r, r.uniform(0.03, 0.6, (N, 1))))),
    "a ring": plain(lambda r: (low_rank(r, rank=3), (ROW - COLUMN) % N < 22)),
    "a stuck sensor": plain(
        lambda r: (t := low_rank(r), anywhere(r, 0.4), np.where((ROW == 7) & (COLUMN > 90), 50, t))
    ),
}
