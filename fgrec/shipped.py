"""Finding a model or a grammar by its shipped name or by its path."""

import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path


def shipped_folder(package: str) -> Path:
    return Path(str(resources.files(package)))


def locate(name_or_path: str | os.PathLike[str], shipped: Mapping[str, Path]) -> Path | None:
    """A shipped name wins over a file of that name, so the working folder cannot change its meaning."""
    if isinstance(name_or_path, str) and name_or_path in shipped:
        return shipped[name_or_path]
    path = os.path.expanduser(name_or_path)
    return Path(path) if os.path.exists(path) else None
