"""Sentences that the pages and the command line both say."""

import math

import numpy as np

from gsvt_core.files.tables import Table, listing
from gsvt_core.imputation import Check, Imputation
from gsvt_core.penalties import Case, Penalty
from gsvt_core.penalties.assumption import check_assumption
from gsvt_core.ratings import RatingModel, Ratings

RATING_MODELS = {
    "nonconvex": "Logarithm penalty",
    "nuclear": "Nuclear norm",
    "biases": "Biases alone",
}


def unseen_notice(model: RatingModel, test: Ratings) -> tuple[str, ...]:
    count = model.count_unseen(test)
    message = (
        f"{count:,} of {len(test):,} test ratings have a new user or item, and rely on biases."
    )
    return (message,) if count else ()


def verdict(check: Check) -> str:
    fill, means = check.errors()
    if math.isnan(fill) or len(check.actual) < 5:
        return "There are too few known cells to estimate the error."
    judgement = (
        "Low rank suits this table"
        if fill < 0.7 * means
        else "Low rank helps only a little here"
        if fill < 0.95 * means
        else "Low rank does not suit this table, so treat the filled cells as guesses"
    )
    return (
        f"{judgement}: on {len(check.actual):,} hidden cells its error is {fill:.2f} standard "
        f"deviations, against {means:.2f} for column means."
    )


def imputation_notices(table: Table, result: Imputation) -> list[str]:
    notices, empty = list(table.notices), np.isnan(result.filled)
    for kind, names, axis in (("Rows", table.row_names, 1), ("Columns", table.column_names, 0)):
        if unfilled := [names[index] for index in np.flatnonzero(empty.all(axis=axis))]:
            notices.append(f"{kind} with no number at all are left empty: {listing(unfilled)}.")
    if not result.converged:
        notices.append(
            "The solver reached its limit before converging; a smaller table would finish."
        )
    return notices


def checklist(penalty: Penalty) -> list[str]:
    """Markdown: each part of Assumption 1, ticked or crossed."""
    return [
        f":green[:material/check:] {each.condition}"
        if each.fails_near is None
        else f":red[:material/close:] {each.condition}: "
        f"**no**, near x = {round(each.fails_near, 2):g}"
        for each in check_assumption(penalty)
    ]


def explain_case(penalty: Penalty) -> str:
    """Markdown: which case of the paper's Propositions 2 and 3 holds, and why."""
    case, b_bar, b_star = (
        penalty.case(),
        f"b̄ = {penalty.b_bar():.2f}",
        f"b\\* = {penalty.b_star():.2f}",
    )
    slope = f"∇g(0) = {float(penalty.gradient(0.0)):.2f}"
    if case is Case.ASSUMPTION_FAILS:
        failed = " and ".join(
            f"“{each.condition}”" for each in check_assumption(penalty) if not each.holds
        )
        why = (
            f"{failed} does not hold, so the line may cross ∇g more than twice and Algorithm 1 "
            f"may pick the wrong crossing. Prox compares them all. Here {b_bar} and {b_star}."
        )
    elif case is Case.INFINITE_SLOPE:
        why = (
            f"∇g(0) is infinite, so 0 is always a local minimum. Beyond {b_bar} the line crosses "
            f"∇g twice, and at {b_star} the right crossing overtakes 0: Prox jumps."
        )
    elif case is Case.JUMP:
        why = (
            f"∇g starts off steeper than the line, so from {b_bar} up to {slope} they cross "
            f"twice. At {b_star} the right crossing overtakes 0: Prox jumps."
        )
    else:
        why = (
            "∇g never falls faster than the line, so they cross once at most, and only beyond "
            f"{slope}. So {b_bar} and {b_star} coincide, and Prox leaves 0 without a jump."
        )
    return (
        f"{why} This is the paper's **{case}**."
        if case is not Case.ASSUMPTION_FAILS
        else f"**{case}:** {why}"
    )
