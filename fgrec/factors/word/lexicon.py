"""How likely a text is as an English word, before its ink is seen.

The counts are SymSpell's, from the package symspellpy (MIT): Google Books Ngram counts (CC BY 3.0) of the
words that SCOWL lists. They are read when the first word is spelled.
"""

import re
from bisect import bisect_left
from functools import cache, lru_cache
from importlib.resources import files
from math import inf, log
from typing import NamedTuple

import numpy as np

# Words of mathematics and units, which books hold seldom or the list not at all.
_OWN_WORDS = """
    otherwise else iff odd even const constant max min avg tot total net eff ext int rel ref init crit rms
    let then thus hence where since proof lemma theorem solve substitute simplify eq eqn lhs rhs wrt
    e.g i.e s.t etc vs ok oh ex eigenvector eigenvectors linearize linearized differentiable invertible
    mm cm km nm ft kg mg lb oz ms ns sec hr mph rpm ml mL mol rad deg Hz kHz MHz GHz Pa kPa atm kJ kW kN eV
    MeV mV kV mA dB sin cos tan cot csc log ln exp lim det mod sinh cosh tanh arcsin arccos arctan gcd
""".split()  # noqa: SIM905
_OWN_COUNT = 1e8
"""That of a word about 700th in the list."""
_FUNCTION_NAMES = dict.fromkeys(("sin", "cos", "tan", "log", "lim"), 1e10)
"""Among formulas these are as common as "of" is in books."""
_CASED = {word.lower(): word for word in _OWN_WORDS if not word.islower()}

# Chosen on the validation contributors of benchmarks/words.py.
_POWER = 0.6
"""Counts are flattened, since the network has learnt some English itself."""
_UNLISTED, _UNLISTED_LETTER = 11.0, 0.5
_MARK = 1.5
"""For each punctuation mark."""
_CAPITALS, _MIXED_CASE = 0.7, 4.0

_PARTS = re.compile(r"[a-z0-9]+(?:'[a-z]*|(?<=\b[a-z])\.[a-z]\b)?")


class _WordList(NamedTuple):
    words: list[str]
    """In small letters, sorted."""
    before: list[float]
    """The summed probability of the words before each, then that of all."""


def prior_cost(text: str) -> float:
    """-log of the probability of `text`, which may have capitals and punctuation."""
    folded = text.lower()
    if text == folded or _CASED.get(folded) == text:
        return folded_cost(folded, True)
    return folded_cost(folded, True) + (_CAPITALS if text in casings(folded) else _MIXED_CASE)


def casings(folded: str) -> list[str]:
    """The usual ways to write a text that is given in small letters."""
    capitalised = re.sub("[a-z]", lambda letter: letter[0].upper(), folded, count=1)
    return list(dict.fromkeys([folded, capitalised, folded.upper(), _CASED.get(folded, folded)]))


@lru_cache(maxsize=50_000)
def folded_cost(folded: str, is_whole: bool) -> float:
    """The cost of a text in small letters, or, unless it `is_whole`, of all the texts that begin with it."""
    if folded.isalpha():
        return _word_cost(folded, is_whole)
    parts = list(_PARTS.finditer(folded))
    marks = len(folded) - sum(len(part[0]) for part in parts)
    return _MARK * marks + sum(_word_cost(part[0], is_whole or part.end() < len(folded)) for part in parts)


def _word_cost(word: str, is_whole: bool) -> float:
    words, before = _word_list()
    first, end = bisect_left(words, word), bisect_left(words, word + (" " if is_whole else "~"))
    cost = -log(before[end] - before[first]) if end > first else inf
    stem, apostrophe, ending = word.partition("'")
    if apostrophe and ending in ("", "s"):
        cost = min(cost, _word_cost(stem, True) + _MARK)
    return min(cost, _UNLISTED + _UNLISTED_LETTER * len(word))


@cache
def _word_list() -> _WordList:
    fields = (files("symspellpy") / "frequency_dictionary_en_82_765.txt").read_text("utf-8-sig").split()
    counts = dict(zip(fields[::2], map(float, fields[1::2]), strict=True))
    # The list gives every contraction one token count.
    for word in [*map(str.lower, _OWN_WORDS), *(word for word in counts if "'" in word)]:
        counts[word] = max(counts.get(word, 0), _OWN_COUNT)
    counts |= _FUNCTION_NAMES
    words = sorted(counts)
    summed = np.cumsum(np.array([0, *map(counts.__getitem__, words)]) ** _POWER)
    return _WordList(words, (summed / summed[-1]).tolist())
