{# From _source to _values: a row for each record and item, with numbered strata and domains. An
   estimator gets every column that docs/adding_a_method.md lists, but for ours, which are spared
   those that they do not read. #}
{% macro _sample_steps(plan) -%}
    {%- set imputer = plan.imputer -%}
    {%- set has_pools = duckdeck._has_pools(plan) -%}
    {%- set is_closed = has_pools or (imputer and plan.variance != "bootstrap") -%}
    {%- set has_cells = is_closed and plan.variance != "donor_reuse" -%}
    {%- set has_donors = is_closed and not has_pools and imputer.description.donor_column -%}
    {%- set strata = duckdeck._numbered("_stratum", plan.strata | length) -%}
    {%- set by = duckdeck._numbered("_by", plan.by | length) + (
        ["_replicate"] if plan.replicate else []
    ) -%}
    {%- set cells = (
        duckdeck._numbered("_cell", imputer.cell_columns | length) if has_cells else []
    ) -%}
    {%- set unit = plan.cluster or (imputer.id if imputer else none) -%}
    {% if imputer -%} {{ duckdeck._first_imputation_steps(imputer) }}
    {%- else -%} _data as not materialized(select * from _source)
    {%- endif %},

    _sample as not materialized(
        select
            {%- for column in duckdeck._renamed(plan.strata, "_stratum") + duckdeck._renamed(
                plan.by, "_by"
            ) + (duckdeck._renamed(imputer.cell_columns, "_cell") if cells else []) %}
                {{ column }},
            {%- endfor %}
            {%- for name, alias in [
                (plan.replicate, '_replicate'),
                (plan.population_size, '_population'),
                (imputer.id if imputer else none, '_id'),
            ]
                if name %}
                {{ duckdeck._quote(name) }} as {{ alias }},
            {%- endfor %}
            {%- for item in plan.figures %}
                {{ duckdeck._item_value(item) }} as _y_{{ loop.index }},
                {{ duckdeck._is_observed(plan, item) }} as _is_observed_{{ loop.index }},
                {%- if is_closed %}
                    {{ duckdeck._item_roles(imputer, item, loop.index) }},
                {%- endif %}
            {%- endfor %}
            {%- if has_donors %}
                {{ duckdeck._quote(imputer.description.donor_column) }} as _donor_id,
            {%- endif %}
            {{ duckdeck._quote(unit) if unit else 0 }} as _unit,
            cast({{ duckdeck._quote(plan.weight) if plan.weight else "null" }} as double) as _weight
        from _data
    ),

    _strata as materialized(
        select
            *,
            row_number() over (order by {{ (strata + ["_n"]) | join(", ") }}) as _stratum,
            case
                when _n > 1 then (1 - _fraction) * _n / (_n - 1) else 1 - _fraction
            end as _inflation
        from
            (
                select
                    {%- for name in strata %} {{ name }},{% endfor %}
                    {{ "count(distinct _unit)" if plan.cluster else "count(*)" }} * 1e0
                    {{-
                        (
                            " / count(distinct _replicate)"
                            if plan.replicate and not plan.cluster
                            else ""
                        )
                    }} as _n,
                    {%- if plan.population_size %}
                        count(_population) = count(*)
                        and min(_population) = max(_population)
                        and min(_population) >= _n
                        and isfinite(max(_population)) as _has_population,
                    {%- endif %}
                    {{
                        (
                            "case when _n = 1 then 1 else "
                            if plan.single_unit == "certainty"
                            else ""
                        )
                    -}}
                    {{ "least(_n / max(_population), 1)" if plan.population_size else "0e0" }}
                    {{ (" end" if plan.single_unit == "certainty" else "") }} as _fraction
                from _sample
                {%- if strata %} group by {{ strata | join(", ") }} {%- endif %}
            )
    ),

    {{ duckdeck._numbering_step("_domains", "_domain", by) }},
    {%- if has_cells %} {{ duckdeck._numbering_step("_cell_list", "_cell", cells) }}, {%- endif %}

    _items as (
        select *
        from
            (
                values
                    {%- for item in plan.figures %}
                        (
                            {{ loop.index }},
                            {{ duckdeck._literal(item.name) }},
                            '{{ item.statistic }}'
                        ){{ "," if not loop.last else "" }}
                    {%- endfor %}
            ) as _listed(_item, variable, statistic)
    ),

    _numbered as (
        select
            _sample.* replace ({{ "_weight" if plan.weight else "_population / _n" }} as _weight),
            _stratum,
            _domain{{ ", _cell" if has_cells else "" }}
        from _sample
        inner join _strata on {{ duckdeck._same("_sample", "_strata", strata, true) or "true" }}
        inner join _domains on {{ duckdeck._same("_sample", "_domains", by, true) or "true" }}
        {%- if has_cells %}
            inner join
                _cell_list on {{ duckdeck._same("_sample", "_cell_list", cells, true) or "true" }}
        {%- endif %}
    ),

    -- rows that are not finite are left to the checks
    _values as materialized(
        {%- for item in plan.figures %}
            {%- set n = loop.index %}
            select
                {{ n }} as _item,
                _domain,
                _stratum,
                _unit,
                _weight,
                _y_{{ n }} as _y,
                _is_observed_{{ n }} as _is_observed
                {{ (", _id" if imputer and plan.variance != "rao_shao" else "") }}
                {%- if is_closed %}
                    ,
                    _gives_{{ n }} as _gives,
                    _is_imputed_{{ n }} as _is_imputed,
                    _x_{{ n }} as _x,
                    _v_{{ n }} as _v
                    {{ ", _cell" if has_cells else "" }}{{ ", _donor_id" if has_donors else "" }}
                {% endif %}
            from _numbered
            where isfinite(_weight * _y_{{ n }}) {{ "union all" if not loop.last else "" }}
        {%- endfor %}
    )
{%- endmacro %}
