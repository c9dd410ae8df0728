{% macro _score_rows(plan) -%}
    {%- set input, imputer, weight, scored, others = (
        plan.input,
        plan.imputer,
        plan.weight,
        plan.scored,
        plan.others,
    ) -%}
    select
        variable,
        hidden,
        hidden - coalesce(filled, 0) as unfilled,
        true_total,
        imputed_total,
        (imputed_total - true_total) / nullif(abs(true_total), 0) as relative_bias,
        (imputed_total - true_total) / nullif(abs(_whole_total), 0) as bias_of_whole_total,
        _absolute / _size as mean_absolute_error,
        sqrt(_squared / _size) as root_mean_square_error,
        _true_nonzero / _size as true_nonzero_share,
        _imputed_nonzero / _size as imputed_nonzero_share,
        _gap / _size as ks_distance,
        correlation_change,
        correlation_with
    from _wholes
    left join _errors using (variable)
    left join _gaps using (variable)
    left join _correlations using (variable)
    -- no rows: this runs the checks, even if nothing is known
    union all
    select {{ (["null"] * 14) | join(", ") }}
    where
        not (
            {{
                duckdeck._sound_input(
                    "_source", dict(input, allows_codes=true), imputer.id, scored + others
                )
            }}
            and
            {{ duckdeck._sound_input("_data", dict(input, argument="imputed rows"), imputer.id) }}
            {%- if weight %}
                and {{ duckdeck._sound_weight_column(input, "_known", weight) }}
            {%- endif %}
            and {{
                duckdeck._no_rows(
                    input.macro,
                    "(select count(*) as _rows from _filled)",
                    "_rows = 0",
                    "hidden value was imputed. Check hide, and that the set-up fills nulls.",
                    count="'no'",
                )
            }}
        )
{%- endmacro %}
