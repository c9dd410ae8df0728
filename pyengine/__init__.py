"""duckdeck for Python: builds, the hot deck, and the numerics. Underscored names are private."""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from pyengine._api import build as build
    from pyengine._api import hot_deck as hot_deck
    from pyengine._errors import DuckdeckError as DuckdeckError
    from pyengine._errors import FitWarning as FitWarning
    from pyengine._numerics.bootstrap_fits import bootstrap_logistic as bootstrap_logistic
    from pyengine._numerics.bootstrap_plan import balanced_bootstrap as balanced_bootstrap
    from pyengine._numerics.calibration import calibrate_areas as calibrate_areas
    from pyengine._numerics.fits import fit_linear as fit_linear
    from pyengine._numerics.fits import fit_logistic as fit_logistic
    from pyengine._numerics.graph_search import search_graph as search_graph

__version__ = "0.1.0"

# Each is loaded on first use, so that nothing waits for a library that it does not need.
_HOMES = {
    "DuckdeckError": "_errors",
    "FitWarning": "_errors",
    "balanced_bootstrap": "_numerics.bootstrap_plan",
    "bootstrap_logistic": "_numerics.bootstrap_fits",
    "build": "_api",
    "calibrate_areas": "_numerics.calibration",
    "fit_linear": "_numerics.fits",
    "fit_logistic": "_numerics.fits",
    "hot_deck": "_api",
    "search_graph": "_numerics.graph_search",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name in _HOMES:
        return getattr(_importlib.import_module(f"pyengine.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'pyengine' has no attribute '{name}'")
