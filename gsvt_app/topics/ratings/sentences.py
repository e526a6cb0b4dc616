"""What the page and `gsvt ratings` both say."""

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
