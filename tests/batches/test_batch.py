import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from itertools import count, islice
from threading import Event

import pytest

from fgrec import FgrecError, Recognizer
from fgrec.batch import map_in_order, recognize_batch
from fgrec.synthesis.pen_font import write

EXECUTORS = {
    "none": nullcontext,
    "threads": lambda: ThreadPoolExecutor(4),
    "processes": lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn")),
}


@pytest.mark.parametrize("kind", EXECUTORS)
def test_any_executor_gives_the_same_results(kind):
    recognizer = Recognizer()
    inks = [write(latex) for latex in (r"\frac{a}{b}+1", "x", "2^{n}")] * 3
    with EXECUTORS[kind]() as executor:
        results = [result.to_dict() for result in recognize_batch(recognizer, inks, n=3, executor=executor)]
    assert results == [recognizer.recognize(ink, n=3).to_dict() for ink in inks[:3]] * 3


def test_a_bad_ink_raises_in_its_turn_or_stands_in_for_its_result():
    recognizer, inks = Recognizer(), [write("x"), [], FgrecError("unread"), write("y")]
    with ThreadPoolExecutor(2) as executor:
        outcomes = recognize_batch(recognizer, inks, executor=executor, return_errors=True)
        assert [isinstance(outcome, FgrecError) for outcome in outcomes] == [False, True, True, False]
        results = recognize_batch(recognizer, inks, executor=executor)
        assert next(results)
        with pytest.raises(FgrecError, match="no strokes"):
            next(results)


def test_input_is_taken_only_as_needed():
    numbers = count()
    with ThreadPoolExecutor(2) as executor:
        assert list(islice(map_in_order(str, numbers, executor, in_flight=3, chunk=2), 5)) == list("01234")
    assert next(numbers) <= 5 + 3 * 2


def test_order_does_not_depend_on_which_finishes_first():
    last_is_done = Event()

    def work(item):
        if item == 0:
            last_is_done.wait(60)
        if item == 3:
            last_is_done.set()
        return item

    with ThreadPoolExecutor(2) as executor:
        assert list(map_in_order(work, range(4), executor, in_flight=4)) == [0, 1, 2, 3]
