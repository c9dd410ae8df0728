{# From _pairs, a row a record and variable with its truth and its imputed value, to the parts of
   the scores. #}
{% macro _evaluation_steps() -%}
    {%- set sum = duckdeck._wide_sum -%}
    _filled as (select * from _pairs where _is_hidden and isfinite(_weight * _imputed * _truth)),

    _wholes as (
        select
            variable,
            count(*) filter (where _is_hidden) as hidden,
            {{ sum("_weight * _truth") }} as _whole_total
        from _pairs
        where _is_scored and isfinite(_weight * _truth)
        group by variable
    ),

    _errors as (
        select
            variable,
            count(*) as filled,
            nullif({{ sum("_weight") }}, 0) as _size
            {%- for name, value in [
                ("true_total", "_truth"),
                ("imputed_total", "_imputed"),
                ("_absolute", "abs(_imputed - _truth)"),
                ("_squared", "pow(_imputed - _truth, 2)"),
                ("_true_nonzero", "abs(sign(_truth))"),
                ("_imputed_nonzero", "abs(sign(_imputed))"),
            ] %}, {{ sum("_weight * " ~ value) }} as {{ name }} {%- endfor %}
        from _filled
        group by variable
    ),

    -- the largest gap between the two distribution functions
    _gaps as (
        select variable, cast(max(abs(_running)) as double) as _gap
        from
            (
                select
                    variable,
                    sum(sum(cast(_step as decimal(38, 12)))) over (
                        partition by variable order by _value
                    ) as _running
                from
                    (
                        select variable, _truth as _value, _weight as _step
                        from _filled
                        where _is_scored
                        union all
                        select variable, _imputed, - _weight
                        from _filled
                        where _is_scored
                    )
                group by variable, _value
            )
        group by variable
    ),

    _correlations as (
        select variable, _change as correlation_change, _other as correlation_with
        from
            (
                select
                    _own.variable,
                    _partner.variable as _other,
                    corr(_own._imputed, _partner._imputed order by _own._id)
                    - corr(_own._truth, _partner._truth order by _own._id) as _change
                from _filled as _own
                inner join
                    _filled as _partner
                    on _partner._id = _own._id
                    and _partner.variable != _own.variable
                where _own._is_scored
                group by _own.variable, _partner.variable
            )
        where isfinite(_change)
        qualify row_number() over (partition by variable order by abs(_change) desc, _other) = 1
    )
{%- endmacro %}
