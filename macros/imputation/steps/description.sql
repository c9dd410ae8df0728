{# The value that describes an imputation: docs/macros.md lists its keys.
   The plan gives those that it has under the same names, and further arguments the rest. #}
{% macro _imputation(plan) %}
    {% set macro = plan.input.macro %}
    {% set variances = "_" ~ macro ~ "_variances" %}
    {% set levels = plan.get("levels") or [[]] %}
    {% set gaps = plan.get("gaps") or {"recipients": plan.get("recipients"), "replaces": false} %}
    {% set description = {
        "macro": macro,
        "method": plan.get("method"),
        "id": duckdeck._given_id(plan.input),
        "impute": plan.get("impute", []),
        "recipients": gaps.recipients,
        "replaces_observed": gaps.replaces,
        "donors": plan.get("donors"),
        "has_donor_relation": plan.get("has_donor_relation", false),
        "cells": levels[0],
        "collapse": levels[1:],
        "min_donors": plan.get("min_donors", 1),
        "match_on": plan.get("match_on", []),
        "scale_by": plan.get("scale_by"),
        "weight": plan.get("weight"),
        "max_uses": plan.get("max_uses"),
        "seed": plan.get("seed"),
        "status_column": plan.prefix ~ "imputation_status" if "prefix" in plan else none,
        "donor_column": none,
        "has_independent_draws": false,
        "variance_methods": duckdeck[variances](plan) if variances in duckdeck else [],
    } %}
    {% do return(dict(description, **kwargs)) %}
{% endmacro %}

{# The imputations that estimate can run again: each macro x for which there is an _x_variances. #}
{% macro _repeatable() %}
    {% set names = [] %}
    {% for name in duckdeck if name.endswith('_variances') and name[1:-10] in duckdeck %}
        {% do names.append(name[1:-10]) %}
    {% endfor %}
    {% do return(names | sort) %}
{% endmacro %}
