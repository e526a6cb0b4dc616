"""Robust PCA: a split of the observed entries into low rank and gross errors.

The steps are these:

    alternate GSVT and Prox in the augmented Lagrangian method                   alm.py
    if the entries that this keeps have a clear rank:
        fit afresh any short row or column that lost most of its entries
        complete, and name the entries that stand out, until that settles        inliers.py
    if they do not, or that refit has no clear rank:
        take the convex split, and fit a mixture to its residuals                mixture.py
        fill the likely errors with a posterior mean                             no_clear_rank.py

docs/solvers.md explains each step.
"""

from .alm import DEFAULT_PENALTY, robust_alm, typical_spread

__all__ = ["DEFAULT_PENALTY", "robust_alm", "typical_spread"]
