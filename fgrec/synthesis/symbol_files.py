"""Files of isolated symbols, as JSON Lines of `{"label", "strokes"}` and perhaps `"writer"`."""

import gzip
import json
import zlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fgrec.core.symbols import SYMBOLS, describe
from fgrec.errors import FgrecError
from fgrec.synthesis.glyphs import MAX_STROKES, GlyphBank
from fgrec.synthesis.metrics import glyph_size

_MOST_NEW_LABELS = 100

# Classes of the public symbol collections that are drawn like one of ours.
_SAME_SHAPE = dict(
    pair.split("→")
    for pair in r"""
    <→\lt >→\gt '→\prime *→\ast ^→\hat ~→\sim \→\backslash {→\{ }→\} #→\# $→\$ &→\& %→\%
    \varnothing→\emptyset \bot→\perp \mid→| \|→\parallel \setminus→\backslash \diagdown→\backslash
    \dag→\dagger \ddag→\ddagger \hslash→\hbar \thickapprox→\approx \thicksim→\sim \varpropto→\propto
    \leqslant→\leq \geqslant→\geq \nleqslant→\nleq \ngeqslant→\ngeq \vDash→\models \Box→\square
    \longrightarrow→\rightarrow \shortrightarrow→\rightarrow \shortleftarrow→\leftarrow
    \longleftarrow→\leftarrow \longleftrightarrow→\leftrightarrow \Longrightarrow→\Rightarrow
    \Longleftarrow→\Leftarrow \longmapsto→\mapsto \Longleftrightarrow→\Leftrightarrow \shortuparrow→\uparrow
    \shortdownarrow→\downarrow \rightharpoonup→\vec \triangledown→\nabla \bigtriangledown→\nabla
    \bigtriangleup→\triangle \vartriangle→\triangle \vartriangleleft→\triangleleft \lhd→\triangleleft
    \bigstar→\star \bigodot→\odot \bigsqcup→\sqcup \amalg→\coprod \intercal→\top \varkappa→\kappa
    \preccurlyeq→\preceq \succcurlyeq→\succeq \varsubsetneq→\subsetneq \mathfrak{R}→\Re \ohm→\Omega
    \Updelta→\Delta \Upgamma→\Gamma \Uplambda→\Lambda \Upomega→\Omega \Upphi→\Phi \Uppi→\Pi \Uppsi→\Psi
    \Upsigma→\Sigma \Uptheta→\Theta \Upxi→\Xi \Upupsilon→\Upsilon \diagup→/ \degree→\circ \sqrt{}→\sqrt
    """.split()  # noqa: SIM905
)
_SAME_SHAPE |= {rf"\mathcal{{{letter}}}": letter for letter in "JKUVWZ"}
_SAME_SHAPE |= {
    label.replace(ours, theirs): label
    for label in SYMBOLS
    for ours, theirs in (("mathbb", "mathds"), ("mathcal", "mathscr"))
    if ours in label
}
_SAME_SHAPE |= {rf"\up{label[1:]}": label for label, info in SYMBOLS.items() if "α" <= info.text <= "ϵ"}

# A sample with another number of strokes has lost one, or is of another symbol, such as a broken bar. A
# slashed zero is a programmer's, and in a formula the empty set or a phi.
_STROKES = dict.fromkeys(("=", ":", ";", "!", "?", r"\%", r"\#"), range(2, 8))
_STROKES |= dict.fromkeys("|0", range(1, 2))


@dataclass(frozen=True)
class SymbolFile:
    """An entry of a recipe's `symbols`. docs/training.md describes each field."""

    path: Path
    writer: str | None = None
    sized: bool = False
    built_in: bool = False
    held_out_every: int = 0
    without: Sequence[str] = ()
    most: int | None = None


class _Sample(NamedTuple):
    label: str
    writer: str
    strokes: Any


def is_among(writer: str | None, names: Collection[str]) -> bool:
    """Whether `names` holds the writer, or the contributor: the part of the writer's name before a dash."""
    return writer is not None and (writer in names or writer.partition("-")[0] in names)


def read_lines(path: Path) -> list[str]:
    """The lines of a text file, plain or gzipped, that are not blank."""
    try:
        data = path.read_bytes()
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        text = data.decode(json.detect_encoding(data))
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise FgrecError(f"{path}: {getattr(error, 'strerror', None) or error}") from error
    return [line for line in text.splitlines() if line.strip()]


def add_isolated(
    bank: GlyphBank, file: SymbolFile, held_out: Collection[str] = (), *, take_held_out: bool = False
) -> None:
    """Add a file's symbols but for those held out, by line or by writer; or with `take_held_out`, those."""
    lines = read_lines(file.path)
    try:
        samples = _samples(lines, file, held_out, take_held_out)
        sizes = _usual_sizes(samples) if file.sized else {}
        for label, writer, strokes in samples:
            bank.add(label, strokes, writer=writer, usual_size=sizes.get((writer, label)))
    except (FgrecError, ValueError, KeyError, TypeError, IndexError, AttributeError) as error:
        raise FgrecError(f'{file.path}: not JSON Lines of {{"label", "strokes"}}: {error!r}') from error


def _samples(
    lines: Iterable[str], file: SymbolFile, held_out: Collection[str], take_held_out: bool
) -> list[_Sample]:
    samples, counts, new_labels = [], Counter[tuple[str, str]](), set()
    for number, line in enumerate(map(json.loads, lines)):
        label, strokes = line["label"], line["strokes"]
        writer = str(line.get("writer") or file.writer or f"line {number}")
        if label not in SYMBOLS:
            new_labels.add(label)
        is_held = is_among(writer, held_out) or bool(
            file.held_out_every and number % file.held_out_every == 0
        )
        if is_held != take_held_out or is_among(writer, file.without) or not 0 < len(strokes) <= MAX_STROKES:
            continue
        counts[writer, label] += 1
        if file.most is None or counts[writer, label] <= file.most:
            points = [np.array([point[:2] for point in stroke], dtype=float) for stroke in strokes]
            samples.append(_Sample(label, f"{file.path.name}:{writer}", points))
    if not file.built_in and len(new_labels) <= _MOST_NEW_LABELS:
        return samples
    renamed = (sample._replace(label=_SAME_SHAPE.get(sample.label, sample.label)) for sample in samples)
    return [
        sample
        for sample in renamed
        if sample.label in SYMBOLS and len(sample.strokes) in _STROKES.get(sample.label, range(8))
    ]


def _usual_sizes(samples: Iterable[_Sample]) -> dict[tuple[str, str], float]:
    """By writer and label, the median size, in that of the writer's small letters."""
    sizes: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for label, writer, strokes in samples:
        sizes[writer][label].append(glyph_size(label, *np.ptp(np.concatenate(strokes), axis=0)))
    usual: dict[tuple[str, str], float] = {}
    for writer, labels in sizes.items():
        medians = {label: size for label, own in labels.items() if (size := float(np.median(own))) > 0}
        if small := [size for label, size in medians.items() if describe(label).shape == "small"]:
            usual |= {(writer, label): size / float(np.median(small)) for label, size in medians.items()}
    return usual
