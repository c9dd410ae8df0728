"""Runs one step: fits its model, scores the rows, and gives each recipient a donor's values."""

from typing import Any

from pyengine._engines.names import Relation, double
from pyengine._jobs.job import Job
from pyengine._methods.completion.fitting import DIVISOR, Fit, fit_parts
from pyengine._methods.completion.predictors import Model
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.screening import sampled
from pyengine._methods.completion.source import totals
from pyengine._methods.completion.stages import Stage
from pyengine._methods.completion.steps import Step
from pyengine._methods.completion.trees import tree_scores
from pyengine._methods.completion.variables import flag

# Donors that are fitted to and drawn from, in a sweep before the last. The last draws from all.
_EARLY_FIT, _EARLY_POOL = 2_500, 4_000
# The last fit takes a tenth of the donors, within these limits.
_LAST_FIT = 5_000, 50_000
_MEAN_FIT_WEIGHT = 256
_CELLS = 64


class Draws:
    def __init__(self, job: Job, request: Request, state: Relation) -> None:
        self._job, self._request, self._state = job, request, state
        self._is_weighted = bool(request.weight or request.replicates)
        self._fit_weight = "1e0"
        if self._is_weighted:
            count, total = totals(job, f"{state} where _gives", ["count(*)", "sum(_weight)"])
            scale = _MEAN_FIT_WEIGHT * count / (total or 1)
            self._fit_weight = f"ceil(_weight * {double(scale)})"

    def run(self, step: Step, model: Model, purpose: str, is_first: bool, is_last: bool) -> Fit:
        """Returns the first stage's fit."""
        fits = [
            self._run_stage(step, stage, model, f"{purpose}/{n}", is_first and not n, is_last)
            for n, stage in enumerate(step.last_stages if is_last else step.stages)
        ]
        return fits[0]

    def _run_stage(
        self, step: Step, stage: Stage, model: Model, purpose: str, is_first: bool, is_last: bool
    ) -> Fit:
        job, state = self._job, self._state
        plan = self._plan(step, stage, model, is_last) | {"purpose": purpose}
        scores = None
        if step.method == "trees" and is_last and model.predictors:
            scores, explained = tree_scores(job, state, plan, self._request.seed)
            fit, scored = Fit([], explained), f"select * from {scores}"
        else:
            products = job.rows("_completion_products", state=state, step=plan)
            fit = fit_parts(products.values, model.features, bool(step.answered), is_first)
            scored = job.sql(
                "_completion_linear",
                state=state,
                step=plan,
                coefficients=fit.coefficients,
                divisor=DIVISOR,
            )
        seed = self._request.seed
        fills = job.sql("_completion_fills", state=state, step=plan, scored=scored, seed=seed)
        job.update(state, "_slot", fills, list(plan["sets"]))
        if scores:
            job.drop(scores)
        return fit

    def _plan(self, step: Step, stage: Stage, model: Model, is_last: bool) -> dict[str, Any]:
        """What the macros know of a stage: macros/completion/scores.sql."""
        part = f"_replicate * {_CELLS}"
        part += f" + {flag(step.answered)}" if step.answered else ""
        part += f" + 2 * {stage.cell}" if stage.has_cells else ""
        in_cell = f" and {stage.cell} is not null" if stage.cell else ""
        pool = "true" if is_last else sampled(step.donors, _EARLY_POOL)
        most = sorted([*_LAST_FIT, step.donors // 10])[1] if is_last else _EARLY_FIT
        most = _LAST_FIT[1] if is_last and step.method == "trees" else most
        fitted = sampled(round(step.donors * stage.share), most)
        first, is_shared = step.drawn[0], step.drawn[0].is_shared
        is_shared_alone = is_shared and not step.drawn[1:]
        low, high = (None, None) if step.drawn[1:] else step.conditions.limits(first)
        return {
            "features": [feature.sql for feature in model.features],
            "levels": [f"coalesce({variable.score}, 0)" for variable in model.many_levelled],
            "outcome": stage.outcome,
            "part": f"({part})",
            "unit": "_home" if is_shared else "_slot",
            "holds": f"{first.is_reported} and {first.is_asked}" if is_shared_alone else None,
            "gives": f"({step.gives}{in_cell} and {pool})",
            "fits": f"({step.gives}{in_cell} and {fitted})",
            "takes": f"({step.takes}{in_cell})",
            "clears": f"({step.clears}{in_cell})",
            "refines": bool(stage.cell),
            "has_parts": bool(self._request.replicates or step.answered or stage.has_cells),
            "fit_weight": self._fit_weight,
            "is_weighted": self._is_weighted,
            "neighbours": step.neighbours,
            "passes": step.conditions.passes(is_last),
            "bounds": [f"{end}({sql})" for end, sql in (("max", low), ("min", high)) if sql],
            "value": first.value,
            "sets": step.conditions.sets(is_last),
        }
