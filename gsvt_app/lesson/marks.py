"""Cells that a visitor has painted, as text short enough for a link."""

import numpy as np

from gsvt_core.checks import Array


def as_text(cells: Array) -> str:
    """Runs of cell numbers, such as "3_40-59"."""
    edges = np.flatnonzero(np.diff(np.pad(cells.ravel(), 1))).reshape(-1, 2)
    return "_".join(
        f"{start}-{stop - 1}" if stop > start + 1 else str(start) for start, stop in edges
    )


def as_cells(text: str, shape: tuple[int, int]) -> Array:
    """Whatever is not a run is passed over, as in any mangled link."""
    cells = np.zeros(shape, bool)
    for run in text.split("_"):
        first, _, last = run.partition("-")
        if first.isdecimal() and (last or first).isdecimal() and len(run) < 12:
            cells.reshape(-1)[int(first) : int(last or first) + 1] = True
    return cells


def stroke_of(numbers: list[int], shape: tuple[int, int]) -> tuple[Array, tuple[int, int]]:
    """(the cells that a stroke covers, the one where it began)."""
    return as_cells("_".join(map(str, numbers)), shape), divmod(int(numbers[0]), shape[1])
