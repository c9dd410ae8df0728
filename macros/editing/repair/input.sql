{# The steps of pyengine/_methods/repair. Their `plan` has the relation, its id, and the `names` of
   the columns that are read or may change. A working column's number is a place among those. #}
{% macro _repair_input(plan) %}
    {% do return(duckdeck._identified(duckdeck._read_input("repair", plan.relation), plan.id)) %}
{% endmacro %}

{# A table, with one value that identifies each row. #}
{% macro _with_repair_key(input, table) -%}
    (select *, {{ input.key }} as _duckdeck_key from {{ table }})
{%- endmacro %}

{# Checks the arguments before any work is done, as a step that has no rows is not run. #}
{% macro _repair_prefix(plan, arguments) -%}
    {%- set input = duckdeck._repair_input(plan) -%}
    {%- set added = ["repair_status", "repaired_columns", "donor_id"] -%}
    {%- do added.extend(["failed_edits_before", "failed_edits"]) -%}
    {%- do added.extend(["has_outlier"] if arguments.outliers else []) -%}
    {%- do added.extend([] if arguments.review is none else ["review_rank", "review_effect"]) -%}
    {%- set donors = duckdeck._donor_plan(
        "repair", plan.relation, dict(arguments, id=plan.id)
    ).donors -%}
    {%- for name in duckdeck._names_argument("repair", "match_on", arguments.match_on) -%}
        {%- do duckdeck._column(input, name) -%}
    {%- endfor -%}
    {%- do duckdeck._seed("repair", arguments.seed) -%}
    {%- set review = duckdeck._names_argument(
        "repair", "review", arguments.review, arguments.review is not none
    ) -%}
    {%- do duckdeck._require_numbers(input, "review", review) -%}
    {%- do duckdeck._number_argument(input, "weight", arguments.weight, false) -%}
    select
        {{ duckdeck._literal(duckdeck._prefix(input, arguments.prefix, added, may_number=true)) }}
    from
        (
            select count(*) as _count
            from {{ plan.relation }}
            where false {% if donors %} and {{ duckdeck._expression(donors) }} {% endif %}
        )
{%- endmacro %}

{# `types` are for columns that hold only nulls. #}
{% macro _rows_to_repair(relation, types) -%}
    select
        *
        {%- if types %}
            replace (
                {%- for name, type in types.items() %}
                    cast(
                        null as {{ type }}
                    ) as {{ duckdeck._quote(name) }}{{ "" if loop.last else "," }}
                {%- endfor %}
            )
        {%- endif %}
    from {{ relation }}
{%- endmacro %}

{% macro _outliers_to_impute(plan, screened, judged) -%}
    {%- set ids = duckdeck._quote_all(duckdeck._repair_input(plan).id_columns) -%}
    {%- for name in judged %}
        select {{ ids | join(", ") }}, {{ duckdeck._literal(name) }} as "column"
        from {{ screened }}
        where {{ duckdeck._quote("_duckdeck_" ~ name ~ "_outlier") }} = 'impute'
        {%- if not loop.last %}
            union all
        {%- endif %}
    {%- endfor %}
{%- endmacro %}
