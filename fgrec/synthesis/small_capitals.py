"""Sifting out letters drawn in the other case. In a formula, A for a is another symbol."""

import numpy as np

from fgrec.arrays import Bools
from fgrec.factors.glyph.network import PICTURE_FEATURES, glyph_features
from fgrec.synthesis.glyphs import Glyph, GlyphBank

_UNLIKE_THEIR_CAPITALS = "abdefghnqrt"
_NEIGHBOURS, _MAJORITY = 9, 7
_LEAST_WRITERS = 40
"""With fewer, a glyph's neighbours say too little."""


def without_small_capitals(bank: GlyphBank) -> GlyphBank:
    """A bank without the letters whose nearest glyphs by other writers are nearly all of the other case."""
    kept = {label: bank[label] for label in bank.labels}
    for letter in _UNLIKE_THEIR_CAPITALS:
        small, capital = kept.get(letter, []), kept.get(letter.upper(), [])
        if all(len({glyph.writer for glyph in own}) >= _LEAST_WRITERS for own in (small, capital)):
            fits = iter(_fit_their_case([*small, *capital], np.arange(len(small + capital)) < len(small)))
            for label in (letter, letter.upper()):
                kept[label] = [glyph for glyph in kept[label] if next(fits)]
    sifted = GlyphBank()
    for label, glyphs in kept.items():
        for glyph in glyphs:
            sifted.add_glyph(label, glyph)
    return sifted


def _fit_their_case(glyphs: list[Glyph], is_small: Bools) -> Bools:
    counts = np.array([len(glyph.paths) for glyph in glyphs])
    pictures = glyph_features(np.concatenate([glyph.paths for glyph in glyphs]), counts)[:, :PICTURE_FEATURES]
    pictures = pictures / (np.linalg.norm(pictures, axis=1, keepdims=True) + 1e-6)
    writers = np.unique([glyph.writer for glyph in glyphs], return_inverse=True)[1]
    likeness = np.where(writers[:, None] == writers, -1, pictures @ pictures.T)
    nearest = np.argpartition(-likeness, _NEIGHBOURS, axis=1)[:, :_NEIGHBOURS]
    fits: Bools = (is_small[nearest] != is_small[:, None]).sum(axis=1) < _MAJORITY
    return fits
