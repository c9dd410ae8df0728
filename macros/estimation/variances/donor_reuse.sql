{# A donor's value stands in a total several times, and the naive variance takes each as a fresh
   draw.

   Let a be the weight times the scale of each row that holds the value, a0 the donor's own, and f
   the sampling fractions. The value's true part in the variance is (sum a)^2 - 2 f0 a0 sum a + sum
   f a^2, and the naive part is the design's variance of a. The difference is added, times the
   value's variance about its mean, which is half its squared difference from the most similar other
   donor's. #}
{% macro _donor_reuse_steps(plan) -%}
    {%- set imputer = plan.imputer -%}
    {%- set sum = duckdeck._wide_sum -%}
    {%- set id = duckdeck._quote(imputer.id) -%}
    {%- set match_on = imputer.description.match_on -%}
    {%- set levels = [] -%}
    {%- for level in imputer.levels + ([[]] if imputer.levels[-1] else []) %}
        {% do levels.append(level + ["_duckdeck_half"]) %}
    {% endfor -%}
    {%- set columns = duckdeck._quote_all(
        (imputer.cell_columns + match_on + [imputer.id]) | unique
    ) | join(", ") -%}
    -- donors go to two halves in turn, so that each one's neighbours are in the other
    _halves as materialized(
        select {{ columns }}, row_number() over (order by {{ columns }}) % 2 as _duckdeck_half
        from _data
        where _duckdeck_gives
    ),

    _used as materialized(
        select * replace (1 - _duckdeck_half as _duckdeck_half)
        from _halves
        where
            {{ id }} in (select {{ duckdeck._quote(imputer.description.donor_column) }} from _data)
    ),

    _neighbours as materialized(
        {{
            duckdeck._quietly(
                duckdeck.match_donors,
                duckdeck._step_input(imputer.input, "_used", ["_duckdeck_half"]),
                {
                    "id": imputer.id,
                    "recipients": true,
                    "cells": levels[0],
                    "collapse": levels[1:],
                    "match_on": match_on,
                    "seed": plan.seed,
                    "match_weights": imputer.setup.get("match_weights"),
                    "donor_relation": duckdeck._step_input(
                        imputer.input, "_halves", ["_duckdeck_half"]
                    ),
                },
            )
        }}
    ),

    _spreads as (
        select
            _own._item,
            _own._id as _donor_id,
            pow(_own._y / _own._x - _other._y / _other._x, 2) / 2 as _spread
        from _neighbours
        inner join _values as _own on _own._id = recipient_id and _own._gives
        inner join _values as _other on _other._id = donor_id and _other._item = _own._item
    ),

    _holders as (
        select _item, _domain, _stratum, _donor_id, _weight * _x as _a, 0e0 as _own
        from _values
        where _is_imputed
        union all
        select _item, _domain, _stratum, _id, _weight * _x, _weight * _x
        from _values
        where _gives and _id in (select recipient_id from _neighbours)
    ),

    _stratum_uses as (
        select
            _item,
            _domain,
            _donor_id,
            _a,
            _fraction * _own as _own,
            _fraction * _squares - _inflation * (_squares - _a * _a / _n) as _rest
        from
            (
                select
                    _item,
                    _domain,
                    _stratum,
                    _donor_id,
                    {{ sum("_a") }} as _a,
                    sum(_own) as _own,
                    {{ sum("_a * _a") }} as _squares
                from _holders
                group by _item, _domain, _stratum, _donor_id
            )
        inner join _strata using (_stratum)
    ),

    _additions as (
        select _item, _domain, {{ sum("_part") }} as _addition
        from
            (
                select _item, _domain, _spread * (_a * _a - 2 * _own * _a + _rest) as _part
                from
                    (
                        select
                            _item,
                            _domain,
                            _donor_id,
                            {{ sum("_a") }} as _a,
                            sum(_own) as _own,
                            {{ sum("_rest") }} as _rest
                        from _stratum_uses
                        group by _item, _domain, _donor_id
                    )
                inner join _spreads using (_item, _donor_id)
            )
        group by _item, _domain
    ),

    {{ duckdeck._added_results() }}
{%- endmacro %}

{% macro _donor_reuse_checks(plan) -%}
    {{
        duckdeck._no_rows(
            plan.macro,
            "_neighbours",
            "donor_id is null",
            "donor(s) have no other to be compared with, so their variance is unknown.",
        )
    }}
{%- endmacro %}
