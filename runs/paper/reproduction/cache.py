"""Results on disk, each under a digest of its parameters."""
import hashlib
import json
import os
from pathlib import Path
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def fetch(self, group: str, parameters: object, compute: Callable[[], Arrays]) -> Arrays:
        """Returns the stored result, computing it first if need be. A kill leaves an entry whole or absent."""
        path = self.folder / group / f"{hashlib.sha256(json.dumps(parameters).encode()).hexdigest()[:20]}.npz"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            arrays = compute()
            partial = path.with_suffix(f".{os.getpid()}.partial")
            with partial.open("wb") as file:
                np.savez(file, **arrays)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        with np.load(path) as stored:
            return dict(stored)
