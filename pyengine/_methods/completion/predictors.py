"""Chooses each column's predictors, and the features that there is room for."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pyengine._methods.completion.features import Feature, features_of, has_many_levels, null_flag
from pyengine._methods.completion.request import Request
from pyengine._methods.completion.screening import Screening
from pyengine._methods.completion.variables import Variable, refuse

MOST_PREDICTORS = 20
_MOST_FEATURES = 36
_MOST_NAMED_FEATURES = 400
_MOST_CURVES = 3
_MOST_WITH_MANY_LEVELS = 2
# Two columns this alike would hold each other to their first values, where both are missing.
_TWINS = 0.6


@dataclass(frozen=True)
class Model:
    features: list[Feature]
    # Categories that enter by their levels' mean residuals.
    many_levelled: list[Variable]
    twins: frozenset[Variable]

    @property
    def predictors(self) -> list[Variable]:
        return list(dict.fromkeys([f.variable for f in self.features] + self.many_levelled))

    def without(self, left_out: Collection[Variable]) -> "Model":
        return Model(
            [
                feature
                for feature in self.features
                if feature.is_behind or feature.variable not in left_out
            ],
            [variable for variable in self.many_levelled if variable not in left_out],
            self.twins,
        )

    def without_answers(self) -> "Model":
        features = [feature for feature in self.features if not feature.is_behind]
        return Model(features, self.many_levelled, self.twins)

    def in_brief(self) -> "Model":
        """For an early sweep: only the best predictors keep their extra terms."""
        best = self.predictors[:_MOST_CURVES]
        features = [f for f in self.features if f.rank == 0 or f.variable in best]
        return Model(features, self.many_levelled, self.twins)


def choose_model(
    request: Request, screening: Screening, targets: Sequence[Variable], usable: list[Variable]
) -> Model:
    """`usable` are the columns that will have values. Several targets are those of a block."""
    behind = {variable for variable in usable if variable.hangs_on(targets)}
    usable = [v for v in usable if v not in targets and not (v in behind and has_many_levels(v))]
    if any(target in request.predictors_of for target in targets):
        named = [each for target in targets for each in request.predictors_of.get(target, [])]
        optional = []
    elif request.predictors is not None:
        named, optional = request.predictors, [each for each in usable if each.is_imputed]
    else:
        named, optional = [], [each for each in usable if each not in request.design]
    named = [variable for variable in usable if variable in named]
    worth = {
        variable: max(screening.usefulness(target, variable) for target in targets)
        for variable in (*named, *optional)
    }
    donors = min(target.known for target in targets)
    room = max(6, min(_MOST_FEATURES, donors // 4))
    chosen, needed = list(named), sum(_needed(variable) for variable in named)
    if needed > _MOST_NAMED_FEATURES:
        refuse(f"the predictors of '{targets[0].name}' make {needed:,} terms. Name fewer.")
    for variable in sorted(optional, key=lambda variable: -worth[variable]):
        is_full = len(chosen) >= MOST_PREDICTORS or needed + _needed(variable) > room
        if has_many_levels(variable):
            is_full |= sum(map(has_many_levels, chosen)) >= _MOST_WITH_MANY_LEVELS
            is_full |= donors < 5 * len(variable.levels)
        if variable not in chosen and not is_full:
            chosen.append(variable)
            needed += _needed(variable)
    chosen.sort(key=lambda variable: -worth[variable])
    ranked = [[f for v in chosen for f in features_of(v) if f.rank == rank] for rank in range(3)]
    curves = [
        bend
        for n, bend in enumerate(ranked[2])
        if n < _MOST_CURVES or any(screening.is_hump(target, bend) for target in targets)
    ]
    extras = curves[:1] + ranked[1][: max(0, room - needed - len(curves))] + curves[1:]
    twins = (v for v in chosen if any(screening.strength(t, v) > _TWINS for t in targets))
    # That a question was asked, or what was imputed for it, would repeat its filter's last value.
    features = [
        feature.as_behind() if feature.variable in behind else feature
        for feature in ranked[0] + extras[: max(0, room - needed)]
        if feature.variable not in behind or feature.sql != null_flag(feature.variable)
    ]
    return Model(
        features,
        list(filter(has_many_levels, chosen)),
        frozenset(twins),
    )


def _needed(variable: Variable) -> int:
    return sum(feature.rank == 0 for feature in features_of(variable))
