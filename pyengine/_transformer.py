"""`complete` as a scikit-learn transformer. Importing this needs scikit-learn."""

from typing import Any, Self

import numpy as np
import pandas as pd

from pyengine._errors import DuckdeckError
from pyengine._functions.completion import complete

try:
    from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError:
    raise ImportError(
        "Completer needs scikit-learn 1.6 or later: pip install '.[sklearn]'"
    ) from None


class Completer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Fills the gaps of one table with values from the table that it was fitted on.

    The arguments are those of `duckdeck.complete`. A table is a pandas frame or an array, whose
    columns are called x0, x1 and so on. It comes back as it was given, with no column added.
    """

    # A pickle then names the public place.
    __module__ = "duckdeck"

    def __init__(
        self,
        *,
        id: Any = None,
        impute: Any = None,
        predictors: Any = None,
        weight: Any = None,
        applies: Any = None,
        bounds: Any = None,
        edits: Any = None,
        tolerance: float = 0,
        derived: Any = None,
        household: Any = None,
        household_columns: Any = None,
        blocks: Any = None,
        kinds: Any = None,
        method: Any = None,
        neighbours: Any = None,
        sweeps: int | None = None,
        donors: str | None = None,
        seed: int | None = None,
    ) -> None:
        # scikit-learn wants each argument kept as it is, under its own name.
        self.__dict__.update({name: value for name, value in locals().items() if name != "self"})

    def fit(self, X: Any, y: Any = None) -> Self:
        """Keeps a copy of the table, whose rows are the donors."""
        self.donors_ = self._frame(X, is_fit=True).copy()
        return self

    def transform(self, X: Any) -> Any:
        check_is_fitted(self, "donors_")
        return self._filled(X, self._frame(X, is_fit=False), self.donors_)

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        return self._filled(X, self.fit(X).donors_, None)

    def _frame(self, X: Any, is_fit: bool) -> pd.DataFrame:
        if not isinstance(X, pd.DataFrame):
            X = validate_data(self, X, reset=is_fit, ensure_all_finite="allow-nan")
            return pd.DataFrame(X, columns=self.get_feature_names_out())
        validate_data(self, X, reset=is_fit, skip_check_array=True)
        return X.set_axis(self.get_feature_names_out(), axis=1)

    def _filled(self, X: Any, frame: pd.DataFrame, donors: pd.DataFrame | None) -> Any:
        settings = self.get_params()
        for name in set(settings["derived"] or ()) - set(frame.columns):
            raise DuckdeckError(f"A Completer adds no column. Put '{name}' in the table, as nulls.")
        whole = frame.select_dtypes("integer").columns
        gapped = [name for name in whole if frame[name].hasnans]
        # The donors' values may not be whole.
        frame = frame.astype(dict.fromkeys(self.donors_[gapped].select_dtypes("floating"), float))
        filled = complete(frame, **settings, donor_relation=donors, quiet=True)[frame.columns]
        if settings["impute"] is None:
            filled = filled.fillna(self._constants({*(settings["applies"] or ())}))
        return (
            filled.set_axis(X.columns, axis=1) if isinstance(X, pd.DataFrame) else np.array(filled)
        )

    def _constants(self, skipped: set[str]) -> dict[str, Any]:
        """`complete` leaves a constant alone, but the next step of a pipeline wants no gap."""
        numbers = self.donors_.select_dtypes(["number", "bool"]).items()
        return {name: c.max() for name, c in numbers if c.nunique() == 1 and name not in skipped}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags
