"""What the page and `gsvt complete` both say."""

import math

import numpy as np

from gsvt_core.files.tables import Table, listing
from gsvt_core.imputation import Check, Imputation


def verdict(check: Check) -> str:
    fill, means = check.errors()
    if math.isnan(fill) or len(check.actual) < 5:
        return "There are too few known cells to estimate the error."
    if fill < 0.7 * means:
        judgement = "Low rank suits this table"
    elif fill < 0.95 * means:
        judgement = "Low rank helps only a little here"
    else:
        judgement = "Low rank does not suit this table, so treat the filled cells as guesses"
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
