"""What a grammar file declares, statement by statement."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from lark import Token, Tree

from fgrec.grammar.syntax import fault, statements

MAX_LABELS = 1000
MAX_RELATIONS = 16


class Alternative(NamedTuple):
    head: Token
    tokens: Sequence[Token]
    """Operands, with a relation between each two."""
    probability: float | None


def unquoted(token: Token) -> str:
    return token[1:-1]


class Declarations:
    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.alternatives: list[Alternative] = []
        self.sets: dict[str, list[str]] = {}
        self.label_places: dict[str, Token] = {}
        """Where each label is first written."""
        self.read_as: dict[str, str] = {}
        self.read_places: dict[str, Token] = {}
        self.relations: dict[str, dict[str, Any]] = {}
        self.relation_lines: dict[str, int | None] = {}
        self.start: Token | None = None
        for statement in statements(text, source):
            getattr(self, f"_{statement.data}")(*statement.children)

    def labels_of(self, operand: Token) -> list[str]:
        """Of a quoted label or of a set's name."""
        if operand.type == "STRING":
            return self._noted([unquoted(operand)], operand)
        if operand not in self.sets:
            raise fault(
                self.source, operand, f"no set {operand} is defined above; labels go in double quotes"
            )
        return self.sets[operand]

    def _noted(self, labels: list[str], place: Token) -> list[str]:
        for label in labels:
            self.label_places.setdefault(label, place)
            if len(self.label_places) > MAX_LABELS:
                raise fault(self.source, place, f"more than {MAX_LABELS} labels")
        return labels

    def _rule(self, head: Token, *alternatives: Tree[Any]) -> None:
        for alternative in alternatives:
            tokens: list[Any] = alternative.children[:-1]
            written: Any = alternative.children[-1]
            if written is not None and not 0 < float(written) <= 1:
                raise fault(self.source, written, f"a probability is above 0 and at most 1, not {written}")
            self.alternatives.append(Alternative(head, tokens, None if written is None else float(written)))

    def _set(self, name: Token, members: Tree[Any], exceptions: Tree[Any] | None) -> None:
        if name in self.sets:
            raise fault(self.source, name, f"the set {name} is defined twice")
        left_out = self._members(exceptions.children if exceptions else [])
        self.sets[name] = [label for label in self._members(members.children) if label not in left_out]
        if not self.sets[name]:
            raise fault(self.source, name, f"the set {name} is empty")

    def _members(self, members: Iterable[Any]) -> dict[str, None]:
        labels: dict[str, None] = {}
        for member in dict.fromkeys(members):
            found = self.labels_of(member) if isinstance(member, Token) else self._span(*member.children)
            labels.update(dict.fromkeys(found))
        return labels

    def _span(self, first: Token, last: Token) -> list[str]:
        low, high = unquoted(first), unquoted(last)
        if len(low) != 1 or len(high) != 1 or not low <= high or not high.isascii():
            raise fault(
                self.source, first, 'a range runs up from one ASCII character to another, as "a".."z"'
            )
        return self._noted([chr(code) for code in range(ord(low), ord(high) + 1)], first)

    def _start(self, name: Token) -> None:
        if self.start is not None:
            raise fault(self.source, name, "%start is given twice")
        self.start = name

    def _read(self, label: Token, reading: Token) -> None:
        if unquoted(label) in self.read_as:
            raise fault(self.source, label, f"{label} is already read as another label")
        self._noted([unquoted(label)], label)
        self.read_as[unquoted(label)] = unquoted(reading)
        self.read_places[unquoted(label)] = label

    def _relation(self, name: Token, *settings: Tree[Any]) -> None:
        if name in self.relations:
            raise fault(self.source, name, f"the relation {name} is declared twice")
        if len(self.relations) == MAX_RELATIONS:
            raise fault(self.source, name, f"more than {MAX_RELATIONS} declared relations")
        declared: dict[str, Any] = {}
        for setting in settings:
            tokens: list[Any] = setting.children
            key = tokens[0]
            if key in declared:
                raise fault(self.source, key, f"{key} is given twice")
            declared[str(key)] = self._value(tokens[1:])
        self.relations[str(name)] = declared
        self.relation_lines[str(name)] = name.line

    def _value(self, tokens: Sequence[Token]) -> str | float | list[float]:
        if tokens[0].type == "STRING":
            return unquoted(tokens[0])
        numbers = [float(token) for token in tokens]
        if not all(map(math.isfinite, numbers)):
            raise fault(self.source, tokens[0], "the number is too large")
        return numbers if len(numbers) > 1 else numbers[0]
