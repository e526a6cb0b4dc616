"""A penalty of one's own, sampled once at every scale: the check of its gradient, and its Prox."""

import numpy as np

from ..checks import Array
from .global_search import global_minimiser
from .scalar import Differentiable, ScalarProblem

GRID = np.geomspace(1e-30, 1e30, 12_001)  # Neighbours are 1.2% apart.
_RATIO = GRID[1] / GRID[0]
_AGREEMENT = 0.01  # Slopes agree within this share, which allows for bending inside a cell.
_FEWEST_MISMATCHES = 5  # Fewer cells in a row can be leaps of g, which no gradient shows.
_MOST_BRANCHES = 6  # With more, g is wavy, and the global search is the safer way.
_MOST_STEPS = 7  # From one cell, four secant steps suffice where g is smooth.
_NEARLY = 1e-11  # After a secant step below this share of b, the error left is mere rounding.
_ROUNDING = 1e-15


class Survey:
    """The values and slopes of g on `GRID`. It refuses a gradient that disagrees with the value.

    A cell lies between two neighbouring points. It is rough if its slopes do not explain the rise
    of g across it, as at a leap, a wall or a ripple.
    """

    def __init__(self, penalty: Differentiable) -> None:
        problem = ScalarProblem(penalty)
        self.g, self.slope = g, slope = problem.g(GRID), problem.slope(GRID)
        self.at_zero, near_zero, at_one = problem.g([0.0, 1e-300, 1.0]).tolist()
        if not np.isfinite(self.at_zero):
            raise ValueError(f"a penalty's value must be finite at 0, got {self.at_zero}")
        at_one = at_one if np.isfinite(at_one) else self.at_zero
        self.leaps_at_zero = near_zero - self.at_zero > 1e-2 * abs(at_one - self.at_zero)
        self.slope_at_zero = np.inf if self.leaps_at_zero else float(problem.slope(0.0))
        with np.errstate(all="ignore"):
            # A formula such as log(1 + x) stays at 0 until it has risen by its own rounding.
            unseen = np.abs(slope * GRID)[: np.argmax(g != self.at_zero)]
            self.noise = 4 * np.nan_to_num(unseen).max(initial=0) + _ROUNDING * (
                abs(self.at_zero) + abs(at_one)
            )
            self.rough = ~self._explains(GRID[:-1], GRID[1:], g[:-1], g[1:], slope[:-1], slope[1:])
            self.least = float(np.nanmin(g, initial=self.at_zero))
            self._check_gradient(problem)
            falls = np.diff(g) < -self._allowance(g[1:])
            drop = -np.diff(slope)
            beside = np.abs(np.pad(drop, 1, "edge"))
            usual = np.minimum(beside[:-2], beside[2:])
            self._corners = drop > 4 * usual + 1e-9 * np.abs(g[1:] / GRID[1:])
        self.smooth_cells = int(np.argmax(np.append(self.rough, True)))
        # While g never falls, Prox(b) ≤ b. So the cells beyond b cannot matter.
        self._limit = 0.0 if falls.any() else GRID[max(self.smooth_cells - 2, 0)]
        self._last: tuple[float, list[tuple[int, Array]]] = 0.0, []

    def _allowance(self, g: Array) -> Array:
        """The error to expect in a value, which may have been computed in single precision."""
        return 1e-6 * np.abs(g) + 16 * self.noise

    def _explains(
        self, left: Array, right: Array, g_left: Array, g_right: Array, *slopes: Array
    ) -> Array:
        """Return whether the mean slope of g from `left` to `right` lies among these slopes."""
        mean = (g_right - g_left) / (right - left)
        slack = _AGREEMENT * np.max(np.abs(slopes), axis=0)
        slack += self._allowance(g_left) / (left * (_RATIO - 1))
        is_among = (np.min(slopes, axis=0) - slack <= mean) & (mean <= np.max(slopes, 0) + slack)
        return is_among & np.isfinite(mean)

    def _check_gradient(self, problem: ScalarProblem) -> None:
        """Look closely at the rough cells near 1 and near b̄. Rounding may rule further out."""
        near = np.zeros(len(GRID), bool)
        for scale in (1.0, np.nanmin(GRID + np.abs(self.slope), initial=np.inf)):
            near |= (scale / 100 < GRID) & (scale * 1000 > GRID)
        cells = np.flatnonzero(self.rough & near[:-1] & np.isfinite(self.g[1:]))
        if len(cells) < _FEWEST_MISMATCHES:
            return
        ends = np.outer([1, 1 + 1e-6], x := GRID[cells])
        g, slope = problem.g(ends), problem.slope(ends)
        is_steady = np.isclose(slope[0], slope[1], rtol=1e-3, atol=0)  # A fine ripple is not.
        wrong = np.flatnonzero(is_steady & ~self._explains(*ends, *g, *slope))
        run = _FEWEST_MISMATCHES - 1
        if np.any(cells[wrong][run:] - cells[wrong][:-run] == run):
            at = wrong[np.argmin(np.abs(np.log(x[wrong])))]
            raise ValueError(
                f"the penalty's gradient and value disagree: at x = {x[at]:.3g} the gradient is "
                f"{slope[0, at]:.4g}, but the value has the slope "
                f"{(g[1, at] - g[0, at]) / (ends[1, at] - x[at]):.4g}"
            )

    def minimiser(self, problem: ScalarProblem, b: Array) -> Array:
        """Return Prox(b) for b ≥ 0: from the samples where they settle it, or else by search."""
        branches = self._branches(problem.step)
        if 0 < len(branches) <= _MOST_BRANCHES:
            with np.errstate(all="ignore"):
                x, is_settled = self._lowest_crossing(problem, b, branches)
            is_settled &= b <= self._limit
        else:
            x, is_settled = np.zeros_like(b), np.zeros(len(b), bool)
        if np.count_nonzero(is_settled) < len(b):
            x[~is_settled] = global_minimiser(
                problem, b[~is_settled], self.least, bool(self.rough.any())
            )
        return x

    def _branches(self, step: float) -> list[tuple[int, Array]]:
        """Each stretch where x + step·∇g(x) rises, as its first index and its heights.

        Every local minimum of f_b is where one of these reaches the height b.
        """
        last_step, branches = self._last
        if step != last_step:
            count = self.smooth_cells if self._limit else 0
            height = GRID[: count + 1] + step * self.slope[: count + 1]
            rises = (height[1:] >= height[:-1] * (1 - 1e-13)) & ~self._corners[:count]
            edges = np.flatnonzero(np.diff(rises, prepend=False, append=False)).reshape(-1, 2)
            branches = [
                (first, height[first : last + 1])
                for first, last in edges.tolist()
                if height[last] > height[first] * (1 + 1e-12)
            ]
            self._last = step, branches
        return branches

    def _lowest_crossing(
        self, problem: ScalarProblem, b: Array, branches: list[tuple[int, Array]]
    ) -> tuple[Array, Array]:
        """Find the crossing on each branch by the secant method, and compare those with 0."""
        step, count = problem.step, len(branches)
        cell = np.concatenate(
            [first + heights[1:-1].searchsorted(b) for first, heights in branches]
        )
        each_b, after = np.concatenate([b] * count), cell + 1
        earlier, x = GRID[cell], GRID[after]
        earlier_gap = earlier + step * self.slope[cell] - each_b
        gap = x + step * self.slope[after] - each_b
        is_outside = (earlier_gap > 0) | (gap < 0)
        # A branch can run on into the next cell, so the search may too.
        low, high, tolerance = earlier / _RATIO, x * _RATIO, _NEARLY * each_b
        longest_move = np.where(is_outside, np.inf, tolerance)
        for number in range(_MOST_STEPS):
            move = np.where(gap == earlier_gap, 0.0, gap * (x - earlier) / (gap - earlier_gap))
            earlier, earlier_gap, x = x, gap, np.minimum(np.maximum(x - move, low), high)
            miss = np.abs(gap) + np.abs(move)
            if number and not np.count_nonzero(miss > longest_move):
                break
            gap = problem.slope(x) + x - each_b
        is_root = miss <= tolerance
        cost = problem.g(x) - step * self.at_zero + x * (x / 2 - each_b)  # f_b(x) − f_b(0)
        is_settled = is_root | is_outside
        if count > 1:
            best = cost.reshape(count, -1).argmin(axis=0) * len(b) + np.arange(len(b))
            x, cost, is_root = x[best], cost[best], is_root[best]
            is_settled = is_settled.reshape(count, -1).all(axis=0)
        # Just past a threshold the saving is lost in rounding, but the slope at 0 shows it.
        is_kept = (cost < -_ROUNDING * b * x) & (x > GRID[3]) | (b > step * self.slope_at_zero)
        is_settled &= is_root | ~is_kept
        if step * self.slope[3] <= GRID[3]:  # Prox may then be above 0 below the grid.
            is_settled &= b > 2 * GRID[3]
        return x * is_kept, is_settled
