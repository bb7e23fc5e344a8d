"""A fitted estimator as bytes, by skops. Nothing is unpickled, and no code of the file's is run."""

import importlib
import warnings
from importlib import metadata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_interfaces.errors import InputError

_LIBRARIES = ("sklearn.", "pyriemann.", "mne.decoding.")
_OUT_OF_BOUNDS = ("test", "externals", "datasets", "_build", "__main__")
_SCORE_FUNCTIONS = "sklearn.feature_selection."


def dump(estimator: Any) -> NDArray[np.uint8]:
    """Return an array for a model."""
    import skops.io

    try:
        return np.frombuffer(skops.io.dumps(estimator), np.uint8)
    except Exception as error:  # skops fails in as many ways as there are objects
        raise InputError(f"the estimator cannot be stored without pickling: {error}") from error


def load(array: NDArray[Any]) -> Any:
    """Return the estimator, if it is made of nothing but those libraries' own classes."""
    import skops.io

    content = np.asarray(array, np.uint8).tobytes()
    try:
        names = skops.io.get_untrusted_types(data=content)
        if foreign := [name for name in names if not _is_trusted(name)]:
            raise InputError(
                f"the estimator holds {', '.join(foreign)}, and a model may hold only "
                "the classes of scikit-learn, pyRiemann and mne.decoding"
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Trying to unpickle")  # the model is tried out anyway
            return skops.io.loads(content, trusted=names)
    except InputError:
        raise
    except Exception as error:
        version = metadata.version("scikit-learn")
        cause = f"its estimator does not load with scikit-learn {version}: {error}"
        raise InputError(cause) from error


def _is_trusted(name: str) -> bool:
    """Refuse functions, since a FunctionTransformer would call them."""
    module, _, attribute = name.rpartition(".")
    if not name.startswith(_LIBRARIES) or any(word in module for word in _OUT_OF_BOUNDS):
        return False
    found = getattr(importlib.import_module(module), attribute, None)
    is_own = str(getattr(found, "__module__", "")).startswith(_LIBRARIES)
    is_score = name.startswith(_SCORE_FUNCTIONS) and attribute in (
        "f_classif",
        "mutual_info_classif",
    )
    return is_own and (isinstance(found, type) or is_score)
