"""How much of each forest's probability `to_pgmpy` keeps, and the CPU time that it takes.

python benchmarks/pgmpy_export.py DATA/crohme/valid-2014.zip --sample 100
"""

import time

import numpy as np
from sampled_inks import argument_parser, percentiles, sampled

from fgrec.cli.options import load_recognizer


def main() -> None:
    arguments = argument_parser(__doc__, sample=100).parse_args()
    masses: list[float] = []
    seconds = []
    for result in load_recognizer(arguments).recognize_batch(sampled(arguments), n=1):
        if not masses:
            result.to_pgmpy()  # The first call imports pgmpy.
        start = time.process_time()
        masses.append(result.to_pgmpy().graph["mass"])
        seconds.append(time.process_time() - start)
    lost = 1 - np.array(masses)
    print(f"{len(lost)} inks: {np.mean(lost < 1e-9):.0%} whole, {np.mean(lost < 0.01):.0%} keep over 0.99")
    print(f"least mass {min(masses):.4f}; {percentiles(seconds)}")


if __name__ == "__main__":
    main()
