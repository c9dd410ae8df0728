{# A variance_method x is the macro _x_steps, with _x_checks if it has any. #}
{% macro _estimation_steps(plan) -%}
    {{ duckdeck._sample_steps(plan) }},

    {{ duckdeck._naive_steps(plan) }},

    {{ duckdeck["_" ~ plan.variance ~ "_steps"](plan) }},

    _figures as (
        select
            {%- for name in plan.by %} _by_{{ loop.index }}, {%- endfor %}
            _item,
            _estimate as estimate,
            -- one sampled unit shows nothing of how a mean varies
            case when not _is_lone then sqrt(_variance) end as std_error,
            case when not _is_lone then sqrt(_naive) end as naive_std_error,
            case
                when std_error = 0 then 0 else std_error * {{ plan.critical_value }}
            end as _half_width,
            _df as degrees_of_freedom,
            _records as records
        from _results
        inner join _domains on _domains._domain = _results._domain
    )
{%- endmacro %}

{% macro _figure_rows(plan) -%}
    select
        {%- for name in duckdeck._quote_all(plan.by) %}
            _by_{{ loop.index }} as {{ name }},
        {%- endfor %}
        variable,
        statistic,
        estimate,
        std_error,
        std_error / nullif(abs(estimate), 0) as cv,
        estimate - _half_width as ci_lower,
        estimate + _half_width as ci_upper,
        naive_std_error,
        '{{ plan.variance }}' as variance_method,
        degrees_of_freedom,
        records
    from _figures
    inner join _items on _items._item = _figures._item
    -- no rows: this runs the checks, even if there is no figure
    union all
    select {{ (["null"] * (plan.by | length + 11)) | join(", ") }}
    where not ({{ duckdeck._estimation_checks(plan) }})
{%- endmacro %}
