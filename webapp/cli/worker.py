"""`mudline worker`"""

import argparse

from webapp.jobs.queues import QUEUES, SINGLE
from webapp.server.programs import become, process_count, usable_cores, worker_command


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--processes", type=process_count, default=usable_cores(), help="default: one per core"
    )
    parser.add_argument(
        "--single-only", action="store_true", help="stay free for single jobs: take no batches"
    )


def run(arguments: argparse.Namespace) -> None:
    from webapp.server.connect import join_services

    join_services()
    become(worker_command(arguments.processes, [SINGLE] if arguments.single_only else QUEUES))
