"""Names for array types. Shapes are given in docstrings."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]

Namespace: TypeAlias = Any
"""`numpy` or `jax.numpy`."""

Array: TypeAlias = Any
"""An array of whichever namespace is in use."""
