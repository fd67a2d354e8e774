"""`mudline scheduler`"""

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options."""


def run(arguments: argparse.Namespace) -> None:
    from webapp.server.connect import start_django

    start_django()
    from webapp.jobs.sweeper import sweep_for_ever

    sweep_for_ever()
