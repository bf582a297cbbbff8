"""What the benchmarks of pages, live recognition, corrections and clients share."""

import argparse
from collections.abc import Sequence

import numpy as np

from fgrec import Ink
from fgrec.cli.options import add_recognizer_arguments
from fgrec.formats import read_inks


def argument_parser(description: str | None, *, sample: int | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("inks", nargs="+", help="files, folders or zip archives")
    parser.add_argument(
        "--sample", type=int, default=sample, help=f"inks to use (default: {sample or 'all'})"
    )
    add_recognizer_arguments(parser)
    return parser


def sampled(arguments: argparse.Namespace) -> list[Ink]:
    """The same random choice of the inks on every run."""
    inks = read_inks(arguments.inks)
    return [inks[index] for index in np.random.default_rng(0).permutation(len(inks))[: arguments.sample]]


def percentiles(seconds: Sequence[float]) -> str:
    median, last_percent, most = 1000 * np.percentile(seconds, [50, 99, 100])
    return f"median {median:.1f} ms, 99th percentile {last_percent:.0f} ms, most {most:.0f} ms"
