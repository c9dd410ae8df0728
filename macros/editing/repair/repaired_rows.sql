{# Every row, with the new values and the audit columns. #}
{% macro _repaired_rows(plan, touched, screened, prefix, keeps_changes) -%}
    {%- set input = duckdeck._repair_input(plan) -%}
    {%- set is_tracked = duckdeck._is_tracked(input) -%}
    {%- set added = [
        ("repair_status", "coalesce(_touched._status, 'passed')"),
        ("repaired_columns", "_touched._columns"),
        ("donor_id", "_touched._donor"),
        ("failed_edits_before", "_touched._failed_before"),
        ("failed_edits", "_touched._failed"),
    ] + ([("has_outlier", "_flags._duckdeck_has_outlier")] if screened else []) -%}
    select
        _rows.* exclude (_duckdeck_key) replace (
            {%- if is_tracked %}
                coalesce(_touched._notes_after, _rows.duckdeck_changes || ';') as duckdeck_changes,
            {%- endif %}
            {%- for name in duckdeck._quote_all(plan.names) %}
                coalesce(
                    _touched._new_{{ loop.index0 }}, _rows.{{ name }}
                ) as {{ name }}{{ "" if loop.last else "," }}
            {%- endfor %}
        )
        {%- for name, value in added %}
            , {{ value }} as {{ duckdeck._quote(prefix ~ name) }}
        {%- endfor %}
        {%- if keeps_changes and not is_tracked %}
            , coalesce(_touched._notes_after, 'v1;') as duckdeck_changes
        {%- endif %}
    from {{ duckdeck._with_repair_key(input, plan.relation) }} as _rows
    left join {{ touched }} as _touched on _touched._duckdeck_key = _rows._duckdeck_key
    {%- if screened %}
        left join
            {{ duckdeck._with_repair_key(input, screened) }} as _flags
            on _flags._duckdeck_key = _rows._duckdeck_key
    {%- endif %}
{%- endmacro %}

{# A record ranks by the largest share of a total that it moved. `ranks` are from rank_changes. #}
{% macro _with_review_ranks(relation, id, ranks, prefix) -%}
    {%- set input = duckdeck._repair_input({"relation": relation, "id": id}) -%}
    select
        _rows.* exclude (_duckdeck_key),
        _ranks._rank as {{ duckdeck._quote(prefix ~ "review_rank") }},
        _ranks._share as {{ duckdeck._quote(prefix ~ "review_effect") }}
    from {{ duckdeck._with_repair_key(input, relation) }} as _rows
    left join
        (
            select *, row_number() over (order by _share desc, _size desc, _duckdeck_key) as _rank
            from
                (
                    select
                        _duckdeck_key,
                        max(abs(relative_effect)) as _share,
                        max(abs(effect)) as _size
                    from {{ duckdeck._with_repair_key(input, ranks) }}
                    group by _duckdeck_key
                )
        ) as _ranks
        on _ranks._duckdeck_key = _rows._duckdeck_key
{%- endmacro %}
