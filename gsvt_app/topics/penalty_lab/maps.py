"""The results so far, and what can be said of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gsvt_core import L1
from gsvt_core.checks import Array
from gsvt_core.experiments.landscape import RANK, SIZE, THRESHOLDS, shape_name
from gsvt_core.files.delimited import as_spreadsheet_text

from ...lesson.penalties import OWN
from .task import KINDS, Place, Result, Study

# As multiples of the least error. The grid is too coarse to tell apart less than a tie.
TIE, GOOD = 1.1, 1.15
_SYMBOLS = {"gamma": "γ", "p": "p"}


@dataclass(frozen=True, eq=False)
class Maps:
    study: Study
    results: dict[Place, Result]

    @cached_property
    def errors(self) -> dict[str, Array]:
        """NaN where nothing has been computed."""
        found = {
            name: np.full((len(self.study.shapes(name)), THRESHOLDS), np.nan)
            for name in self.study.families
        }
        for (family, row, column), result in self.results.items():
            found[family][row, column] = result.error
        return found

    @cached_property
    def best(self) -> dict[str, Place]:
        """For each penalty that has a result, least error first."""
        places = sorted(self.results, key=lambda place: self.results[place].error)
        best: dict[str, Place] = {}
        for place in places:
            best.setdefault(place[0], place)
        return best

    @property
    def done(self) -> float:
        total = sum(errors.size for errors in self.errors.values())
        return sum(not result.rough for result in self.results.values()) / total

    def nearest(self, wanted: Place) -> Place | None:
        own = (place for place in self.results if place[0] == wanted[0])
        return min(
            own, key=lambda at: abs(at[1] - wanted[1]) + abs(at[2] - wanted[2]), default=None
        )

    def shape_of(self, family: str, row: int) -> dict[str, float]:
        shape = self.study.shapes(family)[row]
        return {name: getattr(shape, name)} if (name := shape_name(shape)) else {}

    def shape_text(self, family: str, row: int) -> str:
        return "".join(
            f"{_SYMBOLS.get(name, name)} = {value:g}"
            for name, value in self.shape_of(family, row).items()
        )

    def describe(self, place: Place) -> str:
        family, row, _ = place
        lam = f"{'g × ' if family == OWN else 'λ = '}{self.results[place].penalty.weight:.3g}"
        return ", ".join(filter(None, [family, lam, self.shape_text(family, row)]))

    def record(self, place: Place) -> dict[str, Any]:
        (family, row, column), result, study = place, self.results[place], self.study
        return {
            "task": study.kind,
            "noise": study.noise if KINDS[study.kind] else None,
            "seed": study.seed,
            "penalty": family,
            "formula": study.formula * (family == OWN),
            "threshold": study.task.thresholds[column],
            "lam": result.penalty.weight,
            "gamma": None,
            "p": None,
            **self.shape_of(family, row),
            "error": result.error,
            "rank": len(result.spectrum),
            "rough": result.rough,
        }

    def findings(self) -> str:
        errors = {name: self.results[place].error for name, place in self.best.items()}
        (winner, least), convex = next(iter(errors.items())), errors[L1.label]
        curved = {name: error for name, error in errors.items() if name != L1.label}
        worst = max(curved, key=curved.__getitem__)
        if max(errors.values()) <= TIE * least:
            lead = f"**At their best the penalties all but tie**, ℓ1 included, near {least:.1%}."
        elif curved[worst] <= TIE * min(curved.values()):
            span = dict.fromkeys(f"{each:.1%}" for each in (min(curved.values()), curved[worst]))
            lead = (
                f"**At their best the {len(curved)} curved penalties all but tie**, at "
                f"{' to '.join(span)}; ℓ1 gets {convex:.1%}."
            )
        else:
            close = [name for name in list(errors)[1:] if errors[name] <= TIE * least]
            lead = f"**{winner} does best**, at {least:.1%}"
            lead += f", with {', '.join(close)} close behind." if close else "."
            lead += f" {worst} gets {curved[worst]:.1%}, and ℓ1 {convex:.1%}."
        good = {name: float(np.mean(self.errors[name] <= GOOD * least)) for name in curved}
        most, fewest = (pick(good, key=good.__getitem__) for pick in (max, min))
        near = f"within {GOOD - 1:.0%} of the least error"
        if good[most] - good[fewest] < 0.05:
            return (
                f"{lead} They are about as forgiving, too: up to {good[most]:.0%} of a map is "
                f"{near}."
            )
        return (
            f"{lead} **They differ in how forgiving they are:** {good[most]:.0%} of the map "
            f"*{most}* is {near}, and {good[fewest]:.0%} of *{fewest}*."
        )

    def as_race(self, place: Place) -> dict[str, Any]:
        """The Convergence page's controls for the same problem and penalty."""
        (family, row, _), study = place, self.study
        largest, shape = float(np.nanmax(np.abs(study.task.seen))), self.shape_of(family, row)
        first = study.shapes(family)[row].with_threshold(study.task.thresholds[-1])
        return {
            "size": SIZE,
            "rank": RANK,
            "observed": round(100 * (KINDS[study.kind] or 0.5)),
            "noise": study.noise,
            "seed": study.seed,
            "penalty": family,
            "start": "The data",
            "continuation": True,
            "first_lam": float(f"{first.weight / largest:.6g}"),
            "last_lam": float(f"{self.results[place].penalty.weight / largest:.6g}"),
            **{"race_gamma" if name == "gamma" else name: value for name, value in shape.items()},
        }


def as_csv(records: Iterable[dict[str, Any]]) -> bytes:
    table = pd.DataFrame(records)
    table["formula"] = as_spreadsheet_text(table["formula"].astype(str))
    return table.to_csv(index=False, float_format="%.6g").encode("utf-8-sig")
