"""The observed entries of a matrix: Ω and P_Ω(M) in the paper."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .checks import Array, matrix_shape, number_array
from .deferred import has_scipy, is_sparse, sparse
from .lowrank import LowRank

# Above this share of observed entries, a matrix product over a band of rows beats gathering.
_BAND_DENSITY = 0.02
_BAND_ENTRIES = 2**17
_DENSE_PRODUCTS = 0.2  # and above this, a dense product beats a sparse one
_ROUNDING = 2e-14


@dataclass(frozen=True, eq=False)
class Observations:
    """Entries in row order. With `sparse` set, no array of the full shape is ever made."""

    rows: Array
    cols: Array
    values: Array
    shape: tuple[int, int]
    sparse: bool

    @classmethod
    def read(cls, M: Any, *, allow_complex: bool = False) -> "Observations":
        """From an array with NaN gaps, a masked array, or a sparse matrix (stored = observed)."""
        if is_sparse(M):
            shape = matrix_shape("M", M.shape)
            stored = M.tocoo(copy=True).tocsr().tocoo()  # sums duplicates, keeps stored zeros
            values = number_array("M", stored.data, allow_complex=allow_complex)
            known = ~np.isnan(values)
            rows, cols, values = stored.row[known], stored.col[known], values[known]
        else:
            # A pandas table may mark gaps with its own NA.
            boxed = hasattr(M, "iloc") and M.to_numpy().dtype == object
            plain = M.to_numpy(na_value=np.nan) if boxed else M
            matrix = number_array("M", plain, allow_complex=allow_complex)
            shape = matrix_shape("M", matrix.shape)
            rows, cols = np.nonzero(~np.isnan(matrix))
            values = matrix[rows, cols]
        if not len(values):
            raise ValueError(f"M has no observed entry among its {shape[0]}×{shape[1]}; give one")
        if (infinite := np.flatnonzero(np.isinf(values))).size:
            at = infinite[0]
            raise ValueError(
                f"M holds {values[at]} at row {rows[at]}, column {cols[at]}: "
                "infinite entries cannot be fitted; mark missing ones with NaN"
            )
        return cls(rows, cols, values, shape, is_sparse(M))

    @property
    def density(self) -> float:
        return len(self.values) / (self.shape[0] * self.shape[1])

    @cached_property
    def row_counts(self) -> Array:
        return np.bincount(self.rows, minlength=self.shape[0])

    @cached_property
    def column_counts(self) -> Array:
        return np.bincount(self.cols, minlength=self.shape[1])

    @cached_property
    def line_counts(self) -> Array:
        """The number of entries in each row and column that has any."""
        counts = np.concatenate([self.row_counts, self.column_counts])
        return counts[counts > 0]

    def select(self, kept: Array) -> "Observations":
        return replace(self, rows=self.rows[kept], cols=self.cols[kept], values=self.values[kept])

    def with_values(self, values: Array) -> "Observations":
        """The same Ω, sharing what has been worked out about it."""
        twin = replace(self, values=values)
        vars(twin).update(vars(self) | vars(twin))
        return twin

    def transposed(self) -> "Observations":
        order = np.argsort(self.cols, kind="stable")
        return Observations(
            self.cols[order], self.rows[order], self.values[order], self.shape[::-1], self.sparse
        )

    def degrees_of_freedom(self, rank: int) -> int:
        """The parameters of a matrix of this rank that the entries could determine."""
        usable = int(np.minimum(self.line_counts, rank).sum())
        return usable - rank * min(rank, int(np.sum(self.line_counts >= rank)) // 2)

    def negligible(self, tolerance: float, scales: Any = 1.0) -> float:
        """The misfit to ignore: this share of the values' size about their mean, or rounding."""
        centred, whole = (
            np.linalg.norm((self.values - at) / scales) for at in (self.values.mean(), 0)
        )
        return float(tolerance * min(centred, whole) + _ROUNDING * whole)

    def count_islands(self) -> int:
        """The groups of rows and columns that observed entries link together."""
        height, nodes = self.shape[0], sum(self.shape)
        starts = np.pad(self._row_starts, (0, self.shape[1]), "edge")
        links = sparse.csr_array(
            (np.ones(len(self.cols)), self.cols + height, starts), (nodes, nodes)
        )
        alone = nodes - len(self.line_counts)
        return int(sparse.csgraph.connected_components(links, directed=False)[0] - alone)

    def sample(self, point: LowRank) -> Array:
        """The entries of `point` on Ω."""
        if self.density < _BAND_DENSITY:
            return point.entries(self.rows, self.cols)
        left, height = point.u * point.s, self._band_height
        values = np.empty(len(self.values), np.result_type(left, point.vt))
        for top in range(0, self.shape[0], height):
            band = slice(self._row_starts[top], self._row_starts[min(top + height, self.shape[0])])
            values[band] = (left[top : top + height] @ point.vt).take(self._band_positions[band])
        return values

    def residual(self, point: LowRank) -> Array:
        """The values less the entries of `point` on Ω."""
        return self.values - self.sample(point)

    def misfit(self, point: LowRank) -> float:
        """The Euclidean norm of the residual."""
        return float(np.linalg.norm(self.residual(point)))

    def spread(self, values: Array) -> Any:
        """The matrix with `values` on Ω and 0 elsewhere."""
        if self.sparse:
            return sparse.csr_array((values, self.cols, self._row_starts), shape=self.shape)
        return self.dense(values)

    def dense(self, values: Array) -> Array:
        """`spread` as an array of the full shape, even for sparse input."""
        matrix = np.zeros(self.shape, np.result_type(values, float))
        matrix.reshape(-1)[self._positions] = values
        return matrix

    def spread_for_products(self, values: Array) -> Any:
        """`spread`, in whichever form multiplies faster."""
        if self.sparse or (self.density < _DENSE_PRODUCTS and has_scipy()):
            return sparse.csr_array((values, self.cols, self._row_starts), shape=self.shape)
        return self.spread(values)

    @cached_property
    def pattern(self) -> Any:
        """1 on Ω and 0 elsewhere."""
        return self.spread_for_products(np.ones(len(self.values)))

    @cached_property
    def _row_starts(self) -> Array:
        return np.concatenate([[0], np.cumsum(self.row_counts)]).astype(self.cols.dtype)

    @cached_property
    def _positions(self) -> Array:
        return self.rows.astype(np.intp) * self.shape[1] + self.cols

    @property
    def _band_height(self) -> int:
        return _BAND_ENTRIES // self.shape[1] + 1

    @cached_property
    def _band_positions(self) -> Array:
        return (self.rows % self._band_height).astype(np.intp) * self.shape[1] + self.cols
