"""The options of every command that reads record files."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

from estimation.records.options import ReadOptions
from estimation.records.read import read_record
from estimation.records.record import Record
from estimation.turbine.spec import Turbine


def add_record_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading records")
    group.add_argument(
        "--date-order", choices=("day-first", "month-first"), help="how to read 03/04/2024"
    )


def read_records(
    paths: Sequence[str | Path], turbine: Turbine | None, arguments: argparse.Namespace
) -> Iterator[Record]:
    options = ReadOptions(date_order=arguments.date_order)
    for path in paths:
        yield read_record(path, turbine, options)
