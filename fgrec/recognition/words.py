"""From a candidate symbol that is some word to one for each of its likely spellings."""

from collections.abc import Sequence

from fgrec.core.scene import Scene
from fgrec.core.symbols import SPELLED_NAMES, SYMBOLS, word_label
from fgrec.factors.base import Group
from fgrec.factors.word import Speller
from fgrec.recognition.constraints import Constraints

_MOST_SPELLINGS = 4
_SPELLING_BEAM = 6.0

_ALSO_WORDS = {"max", "min", "sec", "deg", "dim"}
"""Names of functions that are subscripts, units or English too."""
_FUNCTIONS = {info.text: label for label, info in SYMBOLS.items() if info.role == "function"}
_NAMES = {*_FUNCTIONS, *(name[1:] for name in SPELLED_NAMES)} - _ALSO_WORDS


def word_labels(
    speller: Speller, scene: Scene, groups: Sequence[Group], constraints: Constraints, readable: Sequence[str]
) -> list[dict[str, float]]:
    """For each group, the labels that it may have as a word, with their costs above the best one's.

    Strokes that spell a function's name get the function's label, if it is `readable`. A text that is
    mathematics by other means, such as a number or one letter, gets none, so the group may be left without.
    """
    found = []
    for group, spellings in zip(groups, speller.spellings(scene, groups), strict=True):
        if group in constraints.words:
            found.append({constraints.words[group]: 0.0})
            continue
        # Evidence about the group's label is applied to classes, and would not see a function among words.
        functions = () if group in constraints.labels else readable
        labelled = ((_label(text, functions), cost) for text, cost in spellings.items())
        allowed = [
            (label, cost)
            for label, cost in labelled
            if label and (group, label) not in constraints.not_labels
        ][:_MOST_SPELLINGS]
        excesses = ((label, cost - allowed[0][1]) for label, cost in allowed)
        found.append({label: excess for label, excess in excesses if excess <= _SPELLING_BEAM})
    return found


def _label(text: str, readable: Sequence[str]) -> str | None:
    # A first letter as large as a capital is common in Sin and Cos.
    if (name := text[:1].lower() + text[1:]) in _NAMES:
        return _FUNCTIONS[name] if _FUNCTIONS.get(name) in readable else None
    return word_label(text) if sum(map(str.isalpha, text)) > 1 else None
