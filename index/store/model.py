"""The learned filters as a part of the index."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from hashprint.fingerprint.model import Model
from index.store.parameters import current_parameters
from index.store.part import Part, new_part_folder

_FAMILIAR_SHARE = 1 / 3


def save_model(parts: Path, model: Model, file_sizes: Sequence[int]) -> Part:
    """`file_sizes` is the collection that it was learned for, told by all that is known before the files are read."""
    folder = new_part_folder(parts, "model")
    for name, array in model.arrays().items():
        np.save(folder / f"{name}.npy", array, allow_pickle=False)
    return Part.seal(folder, {"parameters": current_parameters(), "file_sizes": sorted(file_sizes)})


@lru_cache(maxsize=2)
def load_model(folder: Path) -> Model:
    return Model.from_arrays({path.stem: np.load(path, allow_pickle=False) for path in folder.glob("*.npy")})


def still_suits(model: Part, file_sizes: Sequence[int]) -> bool:
    """False once most of the collection has come since the filters were learned."""
    familiar = Counter(model.facts["file_sizes"]) & Counter(file_sizes)
    return familiar.total() >= _FAMILIAR_SHARE * len(file_sizes)
