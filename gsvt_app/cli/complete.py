"""`gsvt complete`."""

from argparse import Namespace

from gsvt_core.files.storage import check_output, read_bytes, write_atomically
from gsvt_core.files.tables import read_table
from gsvt_core.imputation import impute

from ..topics.tables.sentences import imputation_notices, intervals_csv, summary, verdict
from .terminal import announce

_READING = ("decimal", "encoding", "header", "delimiter", "missing", "skip", "numeric")


def run(options: Namespace) -> None:
    check_output(options.output, [options.table])
    if options.intervals:
        check_output(options.intervals, [options.table])
        if options.intervals.resolve() == options.output.resolve():
            raise ValueError("--intervals must name another file than the output")
    reading = {name: getattr(options, name) for name in _READING}
    table = read_table(read_bytes(options.table), options.table.name, **reading)
    table.check_suffix(options.output.suffix)
    try:
        result = impute(table.values, categories=table.categories, percentages=table.percentages)
    except ValueError:
        announce(table.notices)  # they say which columns were left out
        raise
    write_atomically(options.output, table.encode(result.filled))
    if options.intervals:
        write_atomically(options.intervals, intervals_csv(table, result))
    announce(imputation_notices(table, result))
    print(f"{summary(table, result)} {verdict(table, result)}".strip())
