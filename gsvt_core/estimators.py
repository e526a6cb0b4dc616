"""A scikit-learn transformer. It needs the extra "sklearn"."""

from numbers import Integral
from typing import Any

import numpy as np

try:
    from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        'LowRankImputer needs scikit-learn 1.6 or later: pip install ".[sklearn]"'
    ) from error

from .checks import Array, masked_as_nan
from .imputation.model import Model
from .percentages import percentage_names
from .threads import one_blas_thread


class LowRankImputer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """A scikit-learn transformer that fills gaps as `impute` does, in new rows too.

    A column that held no number during `fit` is filled with 0.

    Parameters
    ----------
    random_state : int, RandomState or None, default 0
        Picks the known cells that are hidden to weight the rival models.

    Examples
    --------
    >>> imputer = LowRankImputer().fit([[x, 2 * x] for x in range(20)])
    >>> imputer.transform([[7, np.nan]]).tolist()
    [[7.0, 14.0]]
    """

    def __init__(self, *, random_state: Any = 0) -> None:
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> "LowRankImputer":
        """Learn the patterns of `X`, which has NaN at its gaps. `y` is ignored."""
        X = masked_as_nan(X)
        values = validate_data(self, X, dtype=np.float64, ensure_all_finite="allow-nan")
        self.known_ = ~np.isnan(values).all(axis=0)
        if not self.known_.any():
            raise ValueError("X must hold at least one number, got only NaN")
        # A whole number is the seed of `impute`, so that the two then give the same fills.
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        names = getattr(self, "feature_names_in_", np.full(len(self.known_), ""))[self.known_]
        table = values[np.ix_(~np.isnan(values).all(axis=1), self.known_)]
        with one_blas_thread():
            self.model_, *_ = Model.fit(
                table, np.random.default_rng(int(seed)), percentages=percentage_names(names)
            )
        return self

    def transform(self, X: Any) -> Array:
        """Return a copy of `X` with its gaps filled."""
        check_is_fitted(self)
        values = validate_data(
            self,
            masked_as_nan(X),
            dtype=(np.float64, np.float32),
            ensure_all_finite="allow-nan",
            reset=False,
            copy=True,
        )
        block = values[:, self.known_].astype(float)
        with one_blas_thread():
            block[np.isnan(block)] = self.model_.fill(block).values
        values[:, self.known_] = block
        return np.nan_to_num(values, copy=False)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
