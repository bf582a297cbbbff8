"""Time from a stroke to fresh results, on an empty page, under 20 expressions, and on a full page.

taskset -c 0 python benchmarks/live.py DATA/crohme/valid-2013.zip DATA/crohme/valid-2014.zip
"""

import time
from collections.abc import Callable, Sequence

import numpy as np
from sampled_inks import argument_parser, percentiles, sampled

from fgrec.arrays import Floats
from fgrec.cli.options import load_recognizer
from fgrec.page.live import Live
from fgrec.training.stacking import stack

_HELD, _FULL_PAGE = 20, 800


def write(live: Live, strokes: Sequence[Floats], clock: Callable[[], float]) -> list[float]:
    """Seconds for each stroke, up to the best LaTeX of every expression."""
    seconds = []
    for stroke in strokes:
        start = clock()
        live.add(stroke)
        _ = [result[0].latex for result in live.results()]
        seconds.append(clock() - start)
    return seconds


def main() -> None:
    parser = argument_parser(__doc__, sample=200)
    parser.add_argument("--processor-time", action="store_true", help="for a machine that is busy")
    arguments = parser.parse_args()
    clock = time.process_time if arguments.processor_time else time.perf_counter
    recognizer, inks = load_recognizer(arguments), [ink.strokes for ink in sampled(arguments)]
    write(recognizer.live(), inks[0], clock)
    random = np.random.default_rng(0)
    empty, below = [], []
    for ink in inks:
        strokes, owners = stack(
            [*(inks[index] for index in random.integers(len(inks), size=_HELD)), ink], random
        )
        held = np.count_nonzero(owners < _HELD)
        live = recognizer.live()
        empty += write(live, strokes[held:], clock)
        live.load(strokes[:held])
        live.results()
        below += write(live, strokes[held:], clock)
    print(f"{len(empty)} strokes of {len(inks)} inks")
    print(f"on an empty page: {percentiles(empty)}")
    print(f"under {_HELD} expressions: {percentiles(below)}")
    strokes, live = stack(inks, random).strokes, recognizer.live()
    if len(strokes) > _FULL_PAGE:
        live.load(strokes[:_FULL_PAGE])
        live.results()
        full = write(live, strokes[_FULL_PAGE : _FULL_PAGE + 200], clock)
        print(f"{len(full)} strokes under {_FULL_PAGE} others: {percentiles(full)}")


if __name__ == "__main__":
    main()
