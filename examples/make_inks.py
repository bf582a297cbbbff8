"""Write the synthetic example inks in examples/inks again."""

import json
from pathlib import Path

from fgrec.synthesis.pen_font import write

EXAMPLES = {
    "quadratic": r"x=\frac{-b\pm\sqrt{b^{2}-4ac}}{2a}",
    "basel": r"\sum_{n=1}^{\infty}\frac{1}{n^{2}}=\frac{\pi^{2}}{6}",
    "integral": r"\int_{0}^{1}f'(t)dt=f(1)-f(0)",
    "pythagoras": "a^{2}+b^{2}=c^{2}",
    "arithmetic": r"(12+7)\times3=57",
}

if __name__ == "__main__":
    for name, latex in EXAMPLES.items():
        strokes = [stroke.round(1).tolist() for stroke in write(latex).strokes]
        text = json.dumps({"source": "synthetic", "latex": latex, "strokes": strokes}, separators=(",", ":"))
        (Path(__file__).parent / "inks" / f"{name}.json").write_text(text + "\n")
