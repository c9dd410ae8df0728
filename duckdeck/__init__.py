"""Edit, impute and reweight microdata inside the database.

Each macro that returns a table is a function here, with the same name and arguments. A table is
a pandas or polars frame, an Arrow table, a DuckDB relation or a file's path, and the result is of
the first one's kind: pandas, for a path. See docs/python.md.
"""

import typing as _typing

import pyengine as _pyengine
from pyengine import __version__ as __version__
from pyengine._errors import DuckdeckError as DuckdeckError
from pyengine._errors import DuckdeckWarning as DuckdeckWarning
from pyengine._errors import FitWarning as FitWarning
from pyengine._functions.areas import area_scores as area_scores
from pyengine._functions.areas import area_weights as area_weights
from pyengine._functions.areas import clique_tables as clique_tables
from pyengine._functions.areas import compare_areas as compare_areas
from pyengine._functions.areas import wide_weights as wide_weights
from pyengine._functions.completion import complete as complete
from pyengine._functions.edit_rules import check_edits as check_edits
from pyengine._functions.edit_rules import deduce as deduce
from pyengine._functions.edit_rules import locate_errors as locate_errors
from pyengine._functions.editing import apply_edits as apply_edits
from pyengine._functions.editing import prorate as prorate
from pyengine._functions.editing import status_table as status_table
from pyengine._functions.editing import track_changes as track_changes
from pyengine._functions.estimation import estimate as estimate
from pyengine._functions.estimation import evaluate_imputation as evaluate_imputation
from pyengine._functions.estimation import multiple_impute as multiple_impute
from pyengine._functions.imputation import hot_deck as hot_deck
from pyengine._functions.imputation import ratio_impute as ratio_impute
from pyengine._functions.imputation import two_stage_impute as two_stage_impute
from pyengine._functions.known_errors import correct_known_errors as correct_known_errors
from pyengine._functions.matching import apply_bands as apply_bands
from pyengine._functions.matching import apply_rules as apply_rules
from pyengine._functions.matching import match_donors as match_donors
from pyengine._functions.models import imputation_error as imputation_error
from pyengine._functions.models import logistic_impute as logistic_impute
from pyengine._functions.models import score as score
from pyengine._functions.numerics import taking_any_table as _taking_any_table
from pyengine._functions.repair import repair as repair
from pyengine._functions.review import flag_outliers as flag_outliers
from pyengine._functions.review import rank_changes as rank_changes
from pyengine._functions.sampling import systematic_sample as systematic_sample
from pyengine._functions.sampling import weighted_sample as weighted_sample
from pyengine._jobs.given import File as File

if _typing.TYPE_CHECKING:
    from pyengine import balanced_bootstrap as balanced_bootstrap
    from pyengine import bootstrap_logistic as bootstrap_logistic
    from pyengine import build as build
    from pyengine import calibrate_areas as calibrate_areas
    from pyengine import fit_linear as fit_linear
    from pyengine import fit_logistic as fit_logistic
    from pyengine import search_graph as search_graph
    from pyengine._transformer import Completer as Completer
else:
    __all__ = sorted({name for name in dir() if not name.startswith("_")} | {*_pyengine.__all__})

    def __getattr__(name):
        """The rest of pyengine's are loaded on first use, as they need pandas and SciPy."""
        if name == "Completer":
            # Not in __all__, since it needs scikit-learn.
            from pyengine._transformer import Completer

            return Completer
        if name not in __all__:
            raise AttributeError(f"module 'duckdeck' has no attribute '{name}'")
        function = globals()[name] = _taking_any_table(getattr(_pyengine, name))
        function.__module__ = __name__
        return function

    def __dir__():
        return [*__all__, "__version__"]
