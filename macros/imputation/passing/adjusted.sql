{# hot_deck's rows, with a flag for each value that a donor gave to a row that fails an edit. #}
{% macro _with_movable_cells(filled, relation, imputation) -%}
    {%- set input = duckdeck._identified(
        duckdeck._read_input("hot_deck", relation), imputation.id
    ) -%}
    {%- set gaps = duckdeck._gaps(
        input,
        imputation.impute,
        imputation.recipients,
        not imputation.replaces_observed,
    ) -%}
    {%- set ids = duckdeck._quote_all(input.id_columns) -%}
    select
        _filled.*
        {%- for lacks in gaps.lacks %}
            ,
            _before._duckdeck_lacks_{{ loop.index0 }}
            and _filled.{{ duckdeck._quote(imputation.status_column) }}
            = 'fails_edits' as _duckdeck_movable_{{ loop.index0 }}
        {%- endfor %}
    from {{ filled }} as _filled
    left join
        (
            select
                {%- for lacks in gaps.lacks %}
                    {{ lacks }} as _duckdeck_lacks_{{ loop.index0 }},
                {%- endfor %}
                {{ ids | join(", ") }}
            from {{ relation }}
            where {{ duckdeck._expression(gaps.rows) }}
        ) as _before
        on {{ duckdeck._same("_filled", "_before", ids) }}
{%- endmacro %}

{% macro _marked_as_adjusted(relation, status, working) -%}
    {%- set status = duckdeck._quote(status) -%}
    select
        * exclude ({{ working | join(", ") }}) replace (
            case
                when
                    {{ status }} = 'fails_edits'
                    and coalesce(_duckdeck_outcome, 'adjusted') = 'adjusted'
                then 'adjusted'
                else {{ status }}
            end as {{ status }}
        )
    from {{ relation }}
{%- endmacro %}

{% macro _counts_of(relation, names) -%}
    {%- set columns = duckdeck._quote_all(names) | join(", ") -%}
    select {{ columns }}, count(*)
    from {{ relation }}
    group by {{ columns }}
    order by {{ columns }}
{%- endmacro %}
