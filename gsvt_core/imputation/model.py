"""A table's model: the rivals, weighted column by column by how they fill hidden cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..checks import Array
from .columns import Rules, Scale
from .hiding import hidden_cells
from .members import WIDEST, Groups, Member, Thresholded, Whole, affordable_ridges
from .screening import Screen, Screened
from .stretches import Stretches

COVERAGE = 0.9
_FITTED_ROWS, _FITTED_CELLS = 5000, 400_000  # more add little, and time must stay linear
_EXACT = 1e-3  # in standard deviations: a fill this sure is written to more digits
_TRUSTED_CELLS = 12  # a column's own hidden cells count as much as the whole table's at this many
# A few hidden stretches show only some of the ways in which a series can drift. With the first two
# allowances, the tuning series of `benchmarks/tables.py` are covered. The second is larger because
# a tail that was never seen is longer than one that was hidden. The third is for a column with no
# trial.
_RUN_ALLOWANCE, _END_ALLOWANCE, _UNTRIED_ALLOWANCE = 1.3, 2.2, 4.0
_PROBE_ITERATIONS = 600  # a limit in seconds would make the result vary with the load
_KEENNESS = 25.0  # a rival with a 2% larger error gets a third of the weight


@dataclass(frozen=True, eq=False)
class Fills:
    """Of the gaps, in row order."""

    values: Array
    lower: Array
    upper: Array


@dataclass(frozen=True, eq=False)
class Trial:
    """Known cells that were hidden and filled."""

    columns: Array
    actual: Array
    predicted: Array
    guessed: Array  # the column's mean, from the cells that were left
    doubt: Array  # the model's own standard deviation

    def select(self, kept: Array) -> "Trial":
        return Trial(*(each[kept] for each in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Model:
    members: list[Member]
    scale: Scale  # on which errors are measured
    rules: Rules
    weights: Array  # (the members' predictions, columns)
    widths: Array  # of each column's intervals, in the model's own standard deviations
    trial: Trial
    screen: Screen
    far_widths: Array | None = None  # the same as `widths`, for gaps in `Stretches`

    @classmethod
    def fit(
        cls,
        given: Array,
        rng: np.random.Generator,
        judged: int | None = None,
        percentages: Sequence[int] = (),
    ) -> tuple["Model", Screened, Stretches]:
        """Return the model, its trust in each of the given cells, and the stretches of gaps.

        Columns from `judged` on have no gaps, and only inform the others.
        """
        screen = Screen.fit(given, judged or given.shape[1])
        values = np.where((screened := screen(given)).trust > 0, given, np.nan)
        scale, rules = Scale.of(values, logarithms=True), Rules.of(values, percentages)
        stretches = Stretches.of(scale.forward(values))
        plain, values = Scale.of(values, logarithms=False), _sample(values, rng)
        if exact := _exact_fit(values, plain):
            scale = plain
        members: list[Member] = []
        cells, means, deviations = [np.zeros((4, 0))], [], []
        scattered = [(each, False) for each in hidden_cells(scale.forward(values)[:, :judged], rng)]
        far = [(each, True) for each in stretches.hidden_cells(values)]
        for hidden, is_far in (*far, *scattered):
            hidden = np.pad(hidden, ((0, 0), (0, values.shape[1] - hidden.shape[1])))
            rest = np.where(hidden, np.nan, values)
            members = _rivals(rest, scale, plain, exact, rng, like=members)
            rows = hidden.any(axis=1)
            tried, columns = hidden[rows][np.isnan(rest[rows])], np.nonzero(hidden)[1]
            mean, deviation = _predictions(members, scale, rules, rest[rows])
            means.append(mean[:, tried])
            deviations.append(deviation[:, tried])
            counts = np.maximum(np.sum(~np.isnan(rest), axis=0), 1)
            guessed = scale.back(
                (np.nansum(scale.forward(rest), axis=0) / counts)[columns], columns
            )
            cells.append(
                np.stack([columns, values[hidden], guessed, np.full(len(columns), is_far)])
            )
        members = [each if each is exact else each.refitted(values) for each in members] or _rivals(
            values, scale, plain, exact, rng, []
        )
        count, width = sum(len(each.kinds) for each in members), values.shape[1]
        places, actual, guessed, kinds = np.hstack(cells)
        mean, deviation = (np.hstack([np.zeros((count, 0)), *each]) for each in (means, deviations))

        # A column is weighted and graded by the kind of trial that is like most of its gaps.
        columns, were_far = places.astype(int), kinds == 1
        is_far_column = 2 * stretches.cells.sum(axis=0) > stretches.gaps.sum(axis=0)
        like = were_far == (is_far_column & (np.bincount(columns, were_far, width) > 0))[columns]
        errors = mean - scale.forward(actual, columns)
        weights = _weights(errors[:, like] ** 2, columns[like], width)
        trial = Trial(columns, actual, actual, guessed, np.zeros(len(columns)))
        draft = cls(members, scale, rules, weights, np.ones(width), trial, screen)
        mean, deviation = draft._blend(mean, deviation, columns)
        trial = replace(
            trial, predicted=draft._fills(mean, deviation, columns).values, doubt=deviation
        )
        widths = replace(draft, trial=trial.select(~were_far))._calibrate(
            mean[~were_far], deviation[~were_far]
        )
        scores = np.abs(scale.forward(actual, columns) - mean) / (deviation + 1e-9)
        far_widths = _far_widths(
            widths, scores[were_far], columns[were_far], stretches.unexplained_ends
        )
        model = replace(draft, trial=trial.select(like), widths=widths, far_widths=far_widths)
        return model, screened, stretches

    def fill(self, values: Array, far: Array | None = None, trust: Array | None = None) -> Fills:
        """The gaps that are True in `far` get the wider intervals.

        A row with a doubtful cell is filled twice, with it and without, and the two are blended.
        """
        gaps = np.isnan(values)
        trust = self.screen(values).trust if trust is None else trust
        kept, rows = np.where(trust > 0, values, np.nan), np.nonzero(gaps)[0]
        mean, deviation = self._predict(kept)[:, gaps[np.isnan(kept)]]
        row_trust = np.where(trust > 0, trust, 1).min(axis=1)
        if (doubtful := (row_trust < 1) & gaps.any(axis=1)).any():
            sure = np.where(trust == 1, values, np.nan)[doubtful]
            other_mean, other_deviation = self._predict(sure)[:, gaps[doubtful][np.isnan(sure)]]
            at, share = doubtful[rows], row_trust[rows[doubtful[rows]]]
            variance = share * deviation[at] ** 2 + (1 - share) * other_deviation**2
            deviation[at] = np.sqrt(variance + share * (1 - share) * (mean[at] - other_mean) ** 2)
            mean[at] = share * mean[at] + (1 - share) * other_mean
        return self._fills(
            mean, deviation, np.nonzero(gaps)[1], False if far is None else far[gaps]
        )

    def _predict(self, values: Array) -> Array:
        """The mean and standard deviation of each gap, as two rows."""
        parts, gappy = [np.zeros((2, 0))], values[np.isnan(values).any(axis=1)]
        step = max(_FITTED_CELLS // values.shape[1], 1)
        for part in (gappy[start : start + step] for start in range(0, len(gappy), step)):
            rivals = _predictions(self.members, self.scale, self.rules, part)
            parts.append(np.array(self._blend(*rivals, np.nonzero(np.isnan(part))[1])))
        return np.hstack(parts)

    def share_of(self, kind: str) -> Array:
        """For each column, the weight that rivals of this kind have."""
        return (
            np.equal([each for member in self.members for each in member.kinds], kind)
            @ self.weights
        )

    def _blend(self, means: Array, deviations: Array, columns: Array) -> tuple[Array, Array]:
        weights = self.weights[:, columns]
        mean = np.sum(weights * means, axis=0)
        return mean, np.sqrt(np.sum(weights * (deviations**2 + (means - mean) ** 2), axis=0))

    def _fills(
        self, mean: Array, deviation: Array, columns: Array, far: Array | bool = False
    ) -> Fills:
        wider = self.widths if self.far_widths is None else self.far_widths
        reach = np.where(far, wider[columns], self.widths[columns]) * deviation
        exact = (deviation < _EXACT) & self._was_exact[columns]
        ends = [self.scale.back(mean + side * reach, columns) for side in (0, -1, 1)]
        return Fills(*(self.rules.apply(each, columns, exact, ends[0] - ends[1]) for each in ends))

    @property
    def _was_exact(self) -> Array:
        """Whether most of a column's hidden cells came back as they were."""
        trial, width = self.trial, len(self.widths)
        missed = np.abs(
            self.scale.forward(trial.predicted, trial.columns)
            - self.scale.forward(trial.actual, trial.columns)
        )
        return np.bincount(trial.columns, np.where(missed < _EXACT, 1.0, -1.0), width) >= 0

    def _calibrate(self, mean: Array, deviation: Array) -> Array:
        """Widths at which the intervals, once rounded, hold `COVERAGE` of the hidden cells."""
        columns, actual, width = self.trial.columns, self.trial.actual, len(self.widths)
        if len(actual) < 10:
            return np.full(width, 4.0)  # too few to go by, so wide
        scores = np.abs(self.scale.forward(actual, columns) - mean) / (deviation + 1e-9)
        usual, counts = np.mean(scores.clip(0, 5)) + 1e-9, np.bincount(columns, minlength=width)
        shape = (np.bincount(columns, scores.clip(0, 20), width) + _TRUSTED_CELLS * usual) / (
            counts + _TRUSTED_CELLS
        )
        low, high = 0.05, 200.0
        for _ in range(14):
            fills = replace(self, widths=np.sqrt(low * high) * shape)._fills(
                mean, deviation, columns
            )
            covered = np.sum((fills.lower <= actual) & (actual <= fills.upper)) / (len(actual) + 1)
            low, high = (
                (low, np.sqrt(low * high)) if covered >= COVERAGE else (np.sqrt(low * high), high)
            )
        return high * shape


def _far_widths(widths: Array, scores: Array, columns: Array, at_an_end: Array) -> Array:
    """`scores` are the errors on hidden stretches, in the model's standard deviations."""
    far = _UNTRIED_ALLOWANCE * widths
    for column in np.unique(columns):
        needed = np.quantile(scores[columns == column], COVERAGE)
        far[column] = (_END_ALLOWANCE if at_an_end[column] else _RUN_ALLOWANCE) * max(
            needed, widths[column]
        )
    return far


def _sample(values: Array, rng: np.random.Generator) -> Array:
    """Rows to fit on, with some from every column, however rarely it is known."""
    known = ~np.isnan(values)
    values, known = values[known.any(axis=1)], known[known.any(axis=1)]
    if len(values) <= (most := max(min(_FITTED_ROWS, _FITTED_CELLS // values.shape[1]), 1000)):
        return values
    order = rng.permutation(len(values))
    rare = (known[order] & (np.cumsum(known[order], axis=0, dtype=np.int32) <= 100)).any(axis=1)
    return values[np.sort(order[rare | (np.arange(len(values)) < most)])]


def _exact_fit(values: Array, plain: Scale) -> Thresholded | None:
    """Where gaps are many or rows few, EM would not find even an exact table's patterns."""
    if values.shape[1] > WIDEST or (
        len(values) > 5 * values.shape[1] and np.isnan(values).mean() < 0.3
    ):
        return None
    fit = Thresholded.fit(values[:500], plain, _PROBE_ITERATIONS)
    if not fit.exact or np.isnan(values[:500]).all(axis=0).any():
        return None
    # It must hold for the other rows too: their first known cells follow from the rest.
    probe, first = values.copy(), (np.arange(len(values)), np.isnan(values).argmin(axis=1))
    probe[first] = np.nan
    means, variances = (
        each[0][np.isfinite(values)[np.isnan(probe)]] for each in fit.predict(probe)
    )
    missed = np.abs(means - plain.forward(values)[first])
    return fit if np.all((missed < _EXACT) | (variances > _EXACT**2)) else None


def _rivals(
    values: Array,
    scale: Scale,
    plain: Scale,
    exact: Thresholded | None,
    rng: np.random.Generator,
    like: list[Member],
) -> list[Member]:
    """`like` is an earlier round's, so that every round has the same rivals."""
    if exact:
        return [exact]
    if values.shape[1] > WIDEST:
        return [Thresholded.fit(values, each) for each in [scale, plain][: 1 + scale.logged.any()]]
    first = like[0] if like else None
    ridges = first.gaussians.ridges if isinstance(first, Whole) else affordable_ridges(values)
    members: list[Member] = [whole := Whole.fit(values, scale, ridges)]
    if scale.logged.any():  # sums and differences hold only without the logarithm
        members.append(Whole.fit(values, plain, ridges[ridges < 0.01]))
    earlier = next((each for each in like if isinstance(each, Groups)), None)
    if groups := Groups.fit(values, whole, rng) if earlier or not like else None:
        members.append(groups)
    elif earlier:
        members.append(earlier)
    return members


def _predictions(
    members: list[Member], scale: Scale, rules: Rules, values: Array
) -> tuple[Array, Array]:
    """Every rival's mean and standard deviation, on the one `scale`."""
    columns, means, deviations = np.nonzero(np.isnan(values))[1], [], []
    for member in members:
        mean, variance = member.predict(values)
        lowest = np.where(
            scale.logged, rules.lowest, -np.inf
        )  # or its logarithm would swamp a blend
        own = np.maximum(member.scale.back(mean, columns), lowest[columns])
        means.append(scale.forward(own, columns))
        stretch = (
            1
            if member.scale is scale
            else scale.slope(own, columns) / member.scale.slope(own, columns)
        )
        deviations.append(np.minimum(np.sqrt(variance) * stretch, 3))
    return np.vstack(means), np.vstack(deviations)


def _weights(squares: Array, columns: Array, width: int) -> Array:
    counts = np.bincount(columns, minlength=width)
    if not counts.any():  # nothing could be hidden, so the sharpest fit is as good as any
        return np.eye(len(squares))[:, :1].repeat(width, axis=1)
    errors = np.array([np.bincount(columns, each, width) for each in squares]) / np.maximum(
        counts, 1
    )
    logs = np.log(errors + 1e-13)
    logs -= logs.min(axis=0)
    overall = logs.clip(0, 2) @ counts / counts.sum()
    own = counts / (counts + _TRUSTED_CELLS)
    scores = -_KEENNESS * (own * logs + (1 - own) * overall[:, None]) / 2
    weights = np.exp(scores - scores.max(axis=0))
    return weights / weights.sum(axis=0)
