"""What the workers run. Each task is a generator of updates that a page can draw."""

from .pictures import Repair, repair_picture
from .ratings import RatingsReport, fit_uploaded_ratings
from .solving import run_race, run_sweep
from .tables import TableReport, fill_table

__all__ = [
    "RatingsReport",
    "Repair",
    "TableReport",
    "fill_table",
    "fit_uploaded_ratings",
    "repair_picture",
    "run_race",
    "run_sweep",
]
