"""`mudline verify`."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from estimation.errors import InputError
from estimation.records.findings import counted
from estimation.version import __version__
from webapp.reports.bundle.format import PDF
from webapp.reports.bundle.reader import open_bundle
from webapp.reports.bundle.recompute import Comparison, recompute

DIFFERS = 1
MOST_LISTED = 40


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bundle", metavar="BUNDLE", type=Path, help="the zip, or the folder it was unpacked to")
    add("--tolerance", type=float, default=0.1, metavar="PERCENT", help="default: 0.1")
    add("--checksums-only", action="store_true", help="do not recompute")


def run(arguments: argparse.Namespace) -> int:
    if not 0 <= arguments.tolerance < float("inf"):
        raise InputError("--tolerance must be a number of per cent, 0 or more.")
    with open_bundle(arguments.bundle) as bundle:
        if faults := _list(bundle.faults()):
            _say(f"NOT VERIFIED: {arguments.bundle} has been changed ({counted(faults, 'fault')}).")
            return DIFFERS
        manifest = bundle.manifest()
        _say(f"{manifest.report}: {manifest.title}{' (simulated data)' * manifest.simulated}")
        _say(f"Its outcome: {manifest.outcome}{'' if manifest.approved_at else ', not approved'}.")
        _say("Every file matches its checksum.")
        _say(f"Evidence fingerprint: {manifest.fingerprint}")
        _say(f"SHA-256 of the PDF:   {bundle.checksum_of(PDF)}")
        if arguments.checksums_only:
            _say("The DELs were not recomputed.")
            return 0
        comparison = Comparison(arguments.tolerance / 100)
        differences = _list(recompute(bundle, comparison))
    _say(
        f"Recomputed {counted(comparison.runs, 'run')}, {counted(comparison.numbers, 'number')}. "
        f"The largest difference is {100 * comparison.largest:.2g} %; "
        f"the tolerance is {arguments.tolerance:g} %."
    )
    if not differences:
        _say("Verified.")
        return 0
    if others := ", ".join(sorted(comparison.versions - {__version__})):
        _say(f"This is Mudline {__version__}. Try again with {others}, which made these runs.")
    _say(f"NOT VERIFIED: {counted(differences, 'difference')}.")
    return DIFFERS


def _list(findings: Iterable[str]) -> int:
    count = 0
    for finding in findings:
        count += 1
        if count <= MOST_LISTED:
            _say(f"  {finding}")
    if count > MOST_LISTED:
        _say(f"  and {count - MOST_LISTED:,} more")
    return count


def _say(line: str) -> None:
    """Names come from the bundle, and must not steer the terminal."""
    print("".join(letter if letter.isprintable() else " " for letter in line), flush=True)
