"""The checks of the page's exercises."""

from ...lesson.controls import Settings
from ...lesson.wording import counted
from .figures import puzzle_of
from .puzzle import RECOVERED, final_error, run_of

ROW = 6  # the seventh


def row_from_fewest_cells(settings: Settings) -> tuple[bool, str]:
    puzzle = puzzle_of(settings)
    count, error = int(puzzle.known[ROW].sum()), final_error(puzzle)
    said = f"With {counted(count, 'cell')} of row 7 known, this run ends {error:.1%} off."
    if count < puzzle.rank:
        return False, f"{said} That is too few to fix how much of each pattern the row has."
    if error >= RECOVERED:
        if run_of(puzzle)[-1].after.stop_reason != "converged":
            said += " It was stopped before it had finished."
        return False, f"{said} The number is enough, so try columns that are less alike."
    if count > puzzle.rank:
        return False, f"{said} The row is back, but fewer cells would do."
    return True, said


def fewest_entries(settings: Settings) -> tuple[bool, str]:
    error = final_error(puzzle_of(settings))
    said = f"From {settings.known}% of the entries, this run ends {error:.1%} off."
    if error >= RECOVERED:
        return False, said
    fewer = settings.changed(known=settings.known - 5, rule="Logarithm")
    if final_error(puzzle_of(fewer)) < RECOVERED:
        return False, f"{said} That is a recovery, but it can be done with fewer."
    return True, said
