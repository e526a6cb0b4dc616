"""`robust_pca` beside its own convex form, least squares told the outliers, and PyRPCA."""

import warnings

import numpy as np
from common import run_sections, timed
from oracles import corrupted_problem, error, least_squares_fit

from gsvt_core import L1, CompletionWarning, robust_pca

warnings.simplefilter("ignore", CompletionWarning)


def recovery():
    for shape, rank, share, observed in [
        ((200, 200), 20, 0.45, 1),
        ((200, 200), 60, 0.2, 1),
        ((200, 200), 10, 0.2, 0.5),
        ((5000, 40), 3, 0.2, 1),
    ]:
        problems = [
            corrupted_problem(100 + seed, shape, rank, share, observed)[:2] for seed in range(20)
        ]
        wins = sum(error(robust_pca(data).to_array(), truth) < 1e-5 for truth, data in problems)
        convex = error(robust_pca(problems[0][1], penalty=L1()).to_array(), problems[0][0])
        print(
            f"{shape}, rank {rank}, {share:.0%} corrupted, {observed:.0%} known: {wins} of 20; "
            f"convex {convex:.2g}",
            flush=True,
        )


def noise():
    ratios, right = [], 0
    for rank, share, observed in [(10, 0.2, 1), (20, 0.3, 1), (10, 0.1, 0.5)]:
        for seed, level in enumerate((0.01, 0.1, 0.5) * 2):
            truth, data, spoilt = corrupted_problem(
                200 + seed, (200, 200), rank, share, observed, level
            )
            fit, told = (
                robust_pca(data),
                least_squares_fit(np.where(spoilt, np.nan, data), truth, rank),
            )
            ratios.append(error(fit.to_array(), truth) / error(told, truth))
            right += fit.rank == rank
    print(
        f"true rank in {right} of {len(ratios)}; error ratio median {np.median(ratios):.2f}, worst "
        f"{max(ratios):.2f}"
    )


def speed():
    from pyrpca import rpca_pcp_ialm

    truth, data, _ = corrupted_problem(0, (1000, 1000), 20, 0.1)
    (low_rank, _), peer = timed(rpca_pcp_ialm, data, 1 / np.sqrt(1000), tol=1e-7, verbose=False)
    fit, own = min((timed(robust_pca, data) for _ in range(2)), key=lambda run: run[1])
    print(
        f"error {error(fit.to_array(), truth):.0e} in {own:.2f} s; PyRPCA "
        f"{error(low_rank, truth):.0e} in {peer / own:.1f} times as long"
    )


if __name__ == "__main__":
    run_sections(recovery, noise, speed)
