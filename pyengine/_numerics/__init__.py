"""What SQL cannot express. It takes tables, returns small ones, and never imports the runner."""

from pyengine._numerics.bootstrap_fits import bootstrap_logistic
from pyengine._numerics.bootstrap_plan import balanced_bootstrap
from pyengine._numerics.fits import FitWarning, fit_linear, fit_logistic

__all__ = ["FitWarning", "balanced_bootstrap", "bootstrap_logistic", "fit_linear", "fit_logistic"]
