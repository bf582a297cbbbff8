"""School and first-year mathematics as LaTeX, drawn from a small text grammar."""

import random
import re

# `<name>` expands; alternatives are split by ` ¦ `, and `3× ` in front makes one three times as likely.
# `<x>`, `<y>`, `<n>`, `<f>`, `<A>` and `<B>` keep their first expansion throughout an expression.
_GRAMMAR = r"""
start: 6× <equation> ¦ 4× <arithmetic> ¦ 3× <sum> ¦ 4× <calculus> ¦ 4× <sets> ¦ 2× <physics> ¦ 2× <piece>
piece: 2× <number> ¦ 2× <term> ¦ <letter> ¦ <tuple> ¦ <digit> ¦ = <sum> ¦ <sum> = ¦ <letter> _ {<index>}
    ¦ <letter> = <number>
arithmetic: 4× <calculation> = <signed> ¦ 2× <calculation> ¦ <calculation> =
    ¦ <calculation> <relation> <calculation> ¦ <number> \% <times> <number> ¦ <amount> = <number> \%
    ¦ <integer> : <integer> = <amount>
calculation: 5× <amount> <operator> <amount> ¦ 2× <amount> <operator> <calculation>
    ¦ ( <calculation> ) <operator> <amount> ¦ <amount> <times> ( <calculation> )
    ¦ - <amount> <operator> <amount>
amount: 12× <number> ¦ 2× \frac{<integer>}{<integer>} ¦ <integer> ^ {<power>} ¦ \sqrt{<integer>}
    ¦ ( - <number> )
operator: 4× + ¦ 4× - ¦ 3× <times> ¦ \div ¦ /
times: 3× \times ¦ 2× \cdot
equation: 8× <sum> <relation> <sum> ¦ 5× <sum> <relation> <signed> ¦ 3× <y> = <sum>
    ¦ 2× <x> <relation> <signed> ¦ 2× <f> ( <x> ) = <sum> ¦ <signed> <less> <x> <less> <signed>
    ¦ <sum> = 0 <implies> <x> = <signed> ¦ <x> _ {<index>} = <sum> ¦ <x> = <signed> , <y> = <signed>
relation: 22× = ¦ 2× <less> ¦ > ¦ \geq ¦ \neq ¦ \approx
less: < ¦ \leq
implies: 2× \Rightarrow ¦ \Leftrightarrow
sum: 4× <term> ¦ 6× <term> <sign> <term> ¦ 2× <term> <sign> <term> <sign> <sum> ¦ - <term> <sign> <term>
    ¦ - <term>
sign: 14× + ¦ 12× - ¦ \pm
term: 12× <monomial> ¦ 7× <integer> ¦ <number> ¦ 2× \frac{<short>}{<short>} ¦ 2× <integer> ( <binomial> )
    ¦ ( <binomial> ) ( <binomial> ) ¦ ( <binomial> ) ^ {<power>} ¦ <root> ¦ 2× <applied> ¦ | <short> |
root: 5× \sqrt{<short>} ¦ 2× <digit> \sqrt{<integer>} ¦ \sqrt[<power>]{<short>}
short: 3× <monomial> ¦ 3× <integer> ¦ 3× <binomial> ¦ <applied>
binomial: 3× <monomial> <sign> <integer> ¦ <monomial> <sign> <monomial> ¦ <integer> <sign> <monomial>
monomial: 5× <variable> ¦ 7× <integer> <variable> ¦ 2× <variable> ^ {<power>}
    ¦ 2× <integer> <variable> ^ {<power>} ¦ <digit> <x> <y> ¦ <letter> <x> ¦ <x> _ {<index>}
variable: 3× <x> ¦ <y>
applied: 3× <name> <argument> ¦ 3× <name> ( <argument> ) ¦ <trigonometric> ^ {2} <x> ¦ e ^ {<argument>}
    ¦ e ^ {- <argument>} ¦ \log _ {<digit>} <argument> ¦ <f> ( <argument> ) ¦ <extreme> ( <x> , <y> )
argument: 5× <x> ¦ <digit> <x> ¦ \theta ¦ <integer> ¦ \frac{\pi}{<digit>} ¦ <x> <sign> <y>
name: 10× <trigonometric> ¦ 3× \log ¦ 4× \ln ¦ 3× \exp ¦ 3× <rare>
rare: \arcsin ¦ \arccos ¦ \arctan ¦ \sinh ¦ \cosh ¦ \tanh ¦ \cot ¦ \sec ¦ \csc ¦ \arg ¦ \deg ¦ \dim ¦ \ker
    ¦ 3× \det
trigonometric: 3× \sin ¦ 3× \cos ¦ 2× \tan
extreme: 3× \max ¦ 3× \min ¦ \gcd
calculus: 3× <integral> ¦ 2× <integral> = <sum> ¦ 2× <limit> ¦ 2× <limit> = <short> ¦ 2× <series>
    ¦ 2× <series> = <term> ¦ 4× <derivative> = <sum> ¦ <term> + <dots> + <term>
    ¦ <x> _ {1} , <dots> , <x> _ {<n>} ¦ <x> _ {<n> + 1} = <x> _ {<n>} <sign> <term>
    ¦ <n> ! = <n> ( <n> - 1 ) ! ¦ <bound> _ {<x> \in <A>} <f> ( <x> ) ¦ <bound> _ {<n>} <term>
    ¦ \det ( <A> - \lambda I ) = 0 ¦ \det <A> <relation> <signed>
bound: 3× \max ¦ 3× \min ¦ \sup ¦ \inf
dots: \ldots ¦ \cdots
integral: 3× \int <term> d <x> ¦ 4× \int _ {<low>} ^ {<high>} <term> d <x> ¦ \int ( <sum> ) d <x>
    ¦ \oint <term> d <x> ¦ \oint _ {<A>} <vector> \cdot d <vector>
limit: \lim _ {<x> \rightarrow <target>} <term>
target: 3× 0 ¦ 3× \infty ¦ <digit> ¦ <letter> ¦ - \infty ¦ + \infty
series: 3× \sum _ {<n> = <start_index>} ^ {<high>} <summand> ¦ \sum _ {<n>} <summand>
    ¦ 2× \prod _ {<n> = <start_index>} ^ {<high>} <summand> ¦ \sum <summand> ¦ \prod <summand>
summand: <x> _ {<n>} ¦ <n> ^ {<power>} ¦ \frac{<short>}{<n> !} ¦ \frac{1}{<n> ^ {<power>}}
    ¦ <letter> _ {<n>} <x> ^ {<n>} ¦ <term>
start_index: 0 ¦ 2× 1
low: 4× 0 ¦ <digit> ¦ a ¦ - \infty ¦ - <digit>
high: 2× \infty ¦ 2× <digit> ¦ 2× n ¦ N ¦ b ¦ \pi
derivative: 2× \frac{d <y>}{d <x>} ¦ 2× <f> ' ( <x> ) ¦ <y> ' ¦ <f> '' ( <x> )
    ¦ 2× \frac{\partial <f>}{\partial <x>} ¦ \frac{d}{d <x>} <term>
    ¦ \frac{\partial ^ {2} <f>}{\partial <x> ^ {2}} ¦ \dot{<x>} ¦ \nabla <f>
sets: 3× <claim> ¦ 2× <claim> <connective> <claim> ¦ 2× <quantifier> <x> \in <set> <such> <claim>
    ¦ <A> = \{ <x> <such> <claim> \} ¦ <f> : <set> \rightarrow <set> ¦ <x> \mapsto <term> ¦ 2× <logic>
    ¦ P ( <A> <combine> <B> ) = <amount> ¦ ( <f> \circ g ) ( <x> ) ¦ <x> \leftarrow <sum> ¦ P ( <A> | <B> )
claim: 3× <x> \in <set> ¦ 2× <x> \notin <set> ¦ 3× <set> <contained> <set> ¦ 3× <A> <combine> <B> = <set>
    ¦ 2× <x> <relation> <short> ¦ 3× <monomial> <compared> <monomial> ¦ 2× <rounded> <relation> <short>
rounded: \lfloor <short> \rfloor ¦ \lceil <short> \rceil
compared: \ll ¦ \gg ¦ \sim ¦ \propto ¦ \equiv ¦ \approx ¦ \simeq ¦ \perp
contained: 2× \subset ¦ 2× \subseteq ¦ \supset
combine: 3× \cup ¦ 3× \cap ¦ \times ¦ \otimes ¦ \oplus
set: 2× <A> ¦ 2× <B> ¦ 5× <numbers> ¦ <numbers> ^ {<power>} ¦ 2× \emptyset
    ¦ \{ <digit> , <digit> , <integer> \} ¦ [ <signed> , <integer> ] ¦ ( <A> <combine> <B> )
    ¦ [ <digit> ; <integer> )
numbers: 2× \mathbb{R} ¦ \mathbb{N} ¦ \mathbb{Z} ¦ \mathbb{Q} ¦ \mathbb{C}
quantifier: \forall ¦ \exists
such: 2× , ¦ 2× : ¦ ;
logic: 2× <literal> <connective> <literal> ¦ ( <literal> <connective> <literal> ) <connective> <literal>
    ¦ \neg ( <literal> <connective> <literal> )
literal: p ¦ q ¦ <A> ¦ <B> ¦ \neg p ¦ \neg <A> ¦ \neg <letter>
connective: 2× \wedge ¦ 2× \vee ¦ \Rightarrow ¦ \Leftrightarrow ¦ \leftrightarrow ¦ \rightarrow
physics: 2× <vector> = <letter> <vector> ¦ 2× <vector> <product> <vector> = <short>
    ¦ \nabla <times> <vector> = <short> ¦ \langle <letter> , <letter> \rangle
    ¦ \langle <greek> | <A> | <greek> \rangle ¦ 3× <marked> = <sum> ¦ <A> = \hbar <greek>
    ¦ <letter> = <number> <times> 1 0 ^ {<signed_digit>} ¦ <greek> = <integer> ^ {\circ}
    ¦ \Delta <letter> = <term> ¦ <marked> \mp <marked> ¦ <A> ^ {\ast} <B> ¦ <f> \ast g
    ¦ 2× <capital> = <letter> <letter> ¦ <capital> = \frac{<letter> <letter>}{<capital>}
product: 3× \cdot ¦ 2× \times ¦ \perp ¦ \otimes ¦ +
vector: \vec{<letter>}
marked: \hat{<letter>} ¦ \bar{<letter>} ¦ \tilde{<letter>} ¦ \dot{<letter>} ¦ <vector>
tuple: ( <signed> , <signed> ) ¦ ( <x> , <y> ) ¦ ( <x> , <y> , <letter> )
    ¦ <integer> , <integer> , <integer> , \ldots
signed: 3× <number> ¦ - <number>
signed_digit: <digit> ¦ - <digit>
number: 12× <integer> ¦ <integer> . <any> ¦ <integer> . <any> <any> ¦ 0 . <any> <digit> ¦ <digit> <any> <any>
    ¦ <digit> <any> <any> <any>
integer: 7× <digit> ¦ 2× <digit> <any> ¦ 1 <any>
digit: 2× 1 ¦ 3× 2 ¦ 2× 3 ¦ 2× 4 ¦ 2× 5 ¦ 2× 6 ¦ 2× 7 ¦ 2× 8 ¦ 2× 9
any: 0 ¦ 5× <digit>
power: 9× 2 ¦ 3× 3 ¦ 2× <digit> ¦ <n> ¦ - 1
index: 0 ¦ 2× 1 ¦ 2× 2 ¦ 3 ¦ 2× <n> ¦ <small>
x: 9× x ¦ y ¦ t ¦ z ¦ a ¦ 7× <small>
y: 4× y ¦ b ¦ 3× <small>
n: 3× n ¦ 2× i ¦ 2× k ¦ j ¦ m
f: 6× f ¦ 2× g ¦ h ¦ F ¦ <letter>
A: A ¦ 2× <capital>
B: B ¦ 2× <capital>
letter: 5× <small> ¦ 3× <capital> ¦ 2× <greek>
"""
_GREEK = "alpha beta gamma delta epsilon eta theta lambda mu nu pi rho sigma tau phi psi omega Omega ell"
_KEPT = {"x", "y", "n", "f", "A", "B"}
_REFERENCE = re.compile(r"<(\w+)>")


def _alternatives(text: str) -> list[str]:
    matches = [re.fullmatch(r"(?:(\d+)× )?(.*)", choice) for choice in text.split(" ¦ ")]
    return [match[2] for match in matches if match for _ in range(int(match[1] or 1))]


_RULES = {
    line.partition(": ")[0]: _alternatives(line.partition(": ")[2])
    for line in _GRAMMAR.replace("\n    ", " ").strip().splitlines()
}
_RULES |= {
    "small": list("abcdefghijklmnopqrstuvwxyzabcdkmnpqrstuvwyz"),
    "capital": list("ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
    "greek": ["\\" + name for name in _GREEK.split()],
}


def school_formula(rng: random.Random) -> str:
    kept: dict[str, str] = {}

    def expand(name: str) -> str:
        if name in kept:
            return kept[name]
        text = _REFERENCE.sub(lambda match: expand(match[1]), rng.choice(_RULES[name]))
        if name in _KEPT:
            kept[name] = text
        return text

    return expand("start")
