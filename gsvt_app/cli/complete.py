"""`gsvt complete`."""

from argparse import Namespace

import numpy as np

from gsvt_core.files.storage import check_output, read_bytes, write_atomically
from gsvt_core.files.tables import read_table
from gsvt_core.imputation import check_on_hidden_cells, impute

from ..topics.tables.sentences import imputation_notices, verdict
from .terminal import announce


def run(options: Namespace) -> None:
    check_output(options.output, [options.table])
    reading = {name: getattr(options, name) for name in ("decimal", "encoding", "header")}
    table = read_table(read_bytes(options.table), options.table.name, **reading)
    table.check_suffix(options.output.suffix)
    result = impute(table.values)
    count = table.changed_by(result.filled).sum()
    judgement = (
        verdict(check_on_hidden_cells(table.values, np.random.default_rng(0))) if count else ""
    )
    write_atomically(options.output, table.encode(result.filled))
    announce(imputation_notices(table, result))
    print(
        f"Filled {count:,} cells at rank {result.rank}. {judgement}" if count else "No gap to fill."
    )
