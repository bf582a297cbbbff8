import pickle
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_model import row_of_strokes, toy_model

from fgrec import FgrecError, Grammar, Recognizer
from fgrec.errors import GrammarError

SUMS = r"""
digit = "0".."9"      # a comment
Sum -> digit [0.25]
    | digit Right "+" Right Sum
"""


def test_long_alternatives_become_binary_steps():
    grammar = Grammar(SUMS)
    assert set(grammar.labels) == set("0123456789+")
    assert [(rule.text, rule.probability) for rule in grammar.rules if rule.head == "Sum"] == [
        ("Sum -> digit", 0.25),
        ('Sum -> digit Right "+" Right Sum', None),
    ]


def test_sets_unite_and_subtract():
    grammar = Grammar('a = "a".."d" "#"\nb = a "\\beta" except "b".."c"\nS -> b')
    assert set(grammar.labels) == {"a", "d", "#", "\\beta"}


def test_start_and_a_text_that_is_indented_as_a_whole():
    grammar = Grammar('\n    A -> "a"\n    B -> "b"\n    | "c"\n    %start B\n    ')
    assert grammar.nonterminals[grammar.rule_set.start] == "B"


def test_relations_keep_their_settings_and_line():
    grammar = Grammar('S -> "a" Pre "b"\n%relation Pre x=-2,-1,-.5,0 cost=1e-1\n  latex="{}^{#2}#1"')
    assert grammar.relations == {"Pre": {"x": [-2, -1, -0.5, 0], "cost": 0.1, "latex": "{}^{#2}#1"}}
    assert grammar.relation_lines == {"Pre": 2}
    assert grammar.relation_names[-1] == "Pre"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('S -> "a"\nT -> "a" Right', 2, "expected a name or a quoted label, found the end of the line"),
        ('S -> "a" "b"', 1, "found '\"b\"'"),
        ('S -> "a', 1, "never closed"),
        ("\n\nS -> +", 3, "labels go in double quotes"),
        ('S -> "a"\n  | Missing', 2, "no rule or set defines Missing"),
        ('S -> "a" Left "b"', 1, "unknown relation Left"),
        ('S -> "a"\nS -> "a"', 2, "given twice"),
        ('S -> T | "a"\nT -> T', 2, "cycle"),
        ('S -> "a" | T\nT -> "b" Right T', 2, "T can never end"),
        ('S -> "a"\nS -> S Sup "b"', 2, "two children by the same relation"),
        ('S -> "a" [0.7] | "b" [0.7]', 1, "sum to 1.4"),
        ('S -> "a" [1] | "b"', 1, "leave nothing"),
        ('S -> "a" [0]', 1, "above 0"),
        ('S -> "a"\n%start T', 2, "no rule defines the start symbol T"),
        ('S -> "a"\n%strat S', 2, "unknown directive"),
        ('s = "z".."a"\nS -> s', 1, "a range runs up"),
        ('s = t\nt = "a"\nS -> s', 1, "no set t is defined above"),
        ('s = "a" except "a"\nS -> s', 1, "is empty"),
        ('S = "a"\nS -> "b"', 2, "both a set and"),
        ('S -> "a"\n%read "b" as "c"', 2, "which no rule uses"),
        ('S -> "a" | "b"\n%read "b" as "a"', 2, "no rule can use it"),
        ('S -> "a"\n%relation R x=1 x=2', 2, "x is given twice"),
        ('S -> "a"' + ' Right "a"' * 1100, 1, "more than 1000 rules"),
        ('S -> "a"\nT -> "\\alpah"', 2, r'the model has no label "\alpah"'),
        ('S -> "a"\n\n%relation R colour=1', 3, "unknown key 'colour'"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_error_gives_the_file_the_line_and_the_cause(text, line, cause):
    with pytest.raises(GrammarError, match=rf"^mine: line {line}\b.*{re.escape(cause)}"):
        Recognizer(toy_model(), Grammar(text, source="mine"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(tmp_path, encoding, newline):
    path = tmp_path / "sums.grammar"
    path.write_bytes(("# café" + SUMS).replace("\n", newline).encode(encoding))
    assert Grammar.load(path).rules == Grammar(SUMS).rules


def test_unknown_empty_and_oversized_grammars(tmp_path):
    (tmp_path / "empty").write_text("# nothing\n")
    (tmp_path / "huge").write_text("#" * 1_000_000)
    for name, cause in [
        ("maths", "the shipped ones are arithmetic, crohme, math"),
        (tmp_path, "cannot read"),
        (tmp_path / "empty", "no rules"),
        (tmp_path / "huge", "longer than"),
    ]:
        with pytest.raises(GrammarError, match=f"^{re.escape(str(name))}: .*{cause}"):
            Grammar.load(name)


def test_a_grammar_pickles_as_its_text():
    grammar = Grammar.load("math")
    assert pickle.loads(pickle.dumps(grammar)) is grammar


PIECES = [
    "S", "T", "s", "->", "=", "|", '"a"', '"b"', "..", "Right", "Sup", "New", "[0.5]", "[", "\n", "\n ",
    "#", '"', "except", "as", "%start", "%read", "%relation", "x=0,1,2,3", "1e999", ",", "\x0c", "\u2028",
]  # fmt: skip
OPERANDS = st.sampled_from(["S", "T", '"a"', '"b"'])
CHAINS = st.lists(
    st.tuples(st.sampled_from([" Right ", " Sup ", " Below "]), OPERANDS).map("".join), max_size=2
)
RULES = st.builds(
    lambda head, first, rest: f"{head} -> {first}{''.join(rest)}", st.sampled_from("ST"), OPERANDS, CHAINS
)


@st.composite
def damaged_copies(draw):
    text = Grammar.load("arithmetic").text
    start = draw(st.integers(0, len(text)))
    return text[:start] + draw(st.sampled_from(["", *PIECES])) + text[start + draw(st.integers(0, 20)) :]


@settings(max_examples=250)
@given(
    st.one_of(
        st.text(max_size=30),
        st.lists(st.sampled_from(PIECES), max_size=12).map(" ".join),
        st.lists(RULES, min_size=1, max_size=4).map(lambda rules: "\n".join([*rules, 'T -> "c"'])),
        damaged_copies(),
    )
)
def test_any_text_is_a_working_grammar_or_a_one_line_error(text):
    try:
        grammar = Grammar(text, source="fuzz")
        result = Recognizer(toy_model(), grammar).recognize(row_of_strokes(3))
    except FgrecError as error:
        assert "fuzz" in str(error)
        assert len(str(error).splitlines()) == 1
    else:
        assert all(grammar.derive(parse.layout) for parse in result)
