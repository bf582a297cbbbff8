"""Standard symbols outside the shipped vocabulary, which a user's model or ground truth may hold.

These are written as mathematics. Any other unknown label is written as text.
"""

import string
import unicodedata

_ENTRIES = r"""
    ?:? *:∗ @:@ \#:# \&:& \$:$ \_:_ \|:‖ \backslash:\ \setminus:∖ \mid:∣ \parallel:∥ \aleph:ℵ \wp:℘
    \Re:ℜ \Im:ℑ \varphi:φ
    \varepsilon:ε \vartheta:ϑ \varpi:ϖ \varrho:ϱ \varsigma:ς \imath:ı \jmath:ȷ \angle:∠ \triangle:△ \square:□
    \top:⊤ \bot:⊥ \vdash:⊢ \dashv:⊣ \models:⊨ \therefore:∴ \because:∵ \nexists:∄ \varnothing:∅ \star:⋆
    \bullet:∙ \diamond:⋄ \odot:⊙ \ominus:⊖ \oslash:⊘ \uplus:⊎ \sqcup:⊔ \sqcap:⊓ \ltimes:⋉ \rtimes:⋊ \ddagger:‡
    \cong:≅ \doteq:≐ \asymp:≍ \prec:≺ \succ:≻ \preceq:⪯ \succeq:⪰ \lesssim:≲ \gtrsim:≳ \ni:∋ \supseteq:⊇
    \subsetneq:⊊ \nmid:∤ \uparrow:↑ \downarrow:↓ \Leftarrow:⇐ \hookrightarrow:↪ \rightleftharpoons:⇌
    \longrightarrow:⟶ \nearrow:↗ \searrow:↘ \vdots:⋮ \ddots:⋱ \iint:∬ \iiint:∭ \coprod:∐ \bigcup:⋃ \bigcap:⋂
    \bigoplus:⨁ \bigotimes:⨂ \bigwedge:⋀ \bigvee:⋁ \flat:♭ \sharp:♯ \natural:♮
    \clubsuit:♣ \diamondsuit:♢ \heartsuit:♡ \spadesuit:♠
"""


def _styled(style: str, letter: str) -> str:
    # Unicode had a few of these letters before it had their alphabets, under shorter names.
    try:
        return unicodedata.lookup(f"MATHEMATICAL {style} CAPITAL {letter}")
    except KeyError:
        return unicodedata.lookup(f"{style} CAPITAL {letter}")


EXTRA_SYMBOLS: dict[str, str] = {entry[:-2]: entry[-1] for entry in _ENTRIES.split()} | {
    f"{command}{{{letter}}}": _styled(style, letter)
    for command, style in ((r"\mathbb", "DOUBLE-STRUCK"), (r"\mathcal", "SCRIPT"))
    for letter in string.ascii_uppercase
}
"""Each label's character."""
