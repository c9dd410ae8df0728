"""duckdeck's numerics, for Python models. Names that start with an underscore are private."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyengine._numerics import (
        FitWarning,
        balanced_bootstrap,
        bootstrap_logistic,
        fit_linear,
        fit_logistic,
    )

__version__ = "0.1.0"
__all__ = ["FitWarning", "balanced_bootstrap", "bootstrap_logistic", "fit_linear", "fit_logistic"]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that the command line starts without pandas and SciPy.
    if name in __all__:
        from pyengine import _numerics

        return getattr(_numerics, name)
    raise AttributeError(f"module 'pyengine' has no attribute '{name}'")
