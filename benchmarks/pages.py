"""How well pages are split: single inks, stacks of 2 to 10 inks, and a page of 5,000 strokes.

python benchmarks/pages.py DATA/crohme/valid-2013.zip DATA/crohme/valid-2014.zip

Each ink is on one page. Gaps are between bounding boxes, in typical stroke sizes.
"""

import time
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from sampled_inks import argument_parser, sampled

from fgrec import Ink, Recognizer
from fgrec.cli.options import load_recognizer
from fgrec.training.stacking import StackedPage, stack

_SPACINGS: dict[str, dict[str, Any]] = {
    "lines 0.5 to 1.5 apart": {},
    "lines 0.3 to 0.6 apart": {"line_gap": (0.3, 0.6)},
    "two columns 4 to 8 apart": {"columns": 2},
}


def exactly_own(recognizer: Recognizer, page: StackedPage) -> int:
    """How many of the page's inks come out as an expression of exactly their own strokes."""
    found = {
        frozenset(stroke for symbol in result[0].layout.symbols for stroke in symbol.strokes)
        for result in recognizer.recognize_page(page.strokes, n=1)
    }
    return sum(frozenset(np.flatnonzero(page.owners == ink).tolist()) in found for ink in set(page.owners))


def report_stacks(recognizer: Recognizer, inks: Sequence[Ink], name: str) -> None:
    random = np.random.default_rng(0)
    right = used = 0
    while len(inks) - used >= 2:
        chosen = inks[used : used + int(random.integers(2, 11))]
        right += exactly_own(recognizer, stack([ink.strokes for ink in chosen], random, **_SPACINGS[name]))
        used += len(chosen)
    print(f"{name}: {right / used:.2%} of {used} expressions get exactly their own strokes", flush=True)


def report_long_page(recognizer: Recognizer, inks: Sequence[Ink]) -> None:
    chosen: list[Ink] = []
    supply = cycle(inks)
    while sum(len(ink.strokes) for ink in chosen) < 5000:
        chosen.append(next(supply))
    page = stack([ink.strokes for ink in chosen], np.random.default_rng(0))
    start = time.process_time()
    right = exactly_own(recognizer, page)
    seconds = time.process_time() - start
    print(f"one page of {len(page.strokes)} strokes: {right} of {len(chosen)} expressions, {seconds:.1f} s")


def main() -> None:
    arguments = argument_parser(__doc__, sample=None).parse_args()
    recognizer, inks = load_recognizer(arguments), sampled(arguments)
    alone = (StackedPage(list(ink.strokes), np.zeros(len(ink.strokes), dtype=int)) for ink in inks)
    whole = sum(exactly_own(recognizer, page) for page in alone)
    print(f"single inks: {whole / len(inks):.2%} of {len(inks)} stay in one piece, with no stroke left out")
    for name in _SPACINGS:
        report_stacks(recognizer, inks, name)
    report_long_page(recognizer, inks)


if __name__ == "__main__":
    main()
