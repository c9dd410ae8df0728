{% macro _sound_clique_tables(model) -%}
    {%- set cell = (
        ["_area", "_table"] + duckdeck._numbered("_cell", model.variables | length)
    ) | join(", ") -%}
    {{
        duckdeck._no_rows(
            model.macro,
            "_counts",
            "(_count >= 0 and _version = 1 and _area is not null) is not true",
            "row(s) of the tables lack an area, have a null, "
            "negative or infinite cell_count, or are of an unknown format_version.",
        )
    }}
    and {{
        duckdeck._no_rows(
            model.macro,
            "(select _table, count(*) as _rows from _counts group by " ~ cell ~ ")",
            "_rows > 1 and _table in (select _table from _factors where _is_whole)",
            "cell(s) stand twice in the tables. Rows were doubled, "
            "or a file merged two codes: give its columns their types.",
        )
    }}
    and {{
        duckdeck._no_rows(
            model.macro,
            "(select distinct _table from _factors)",
            "_table not in (select _table from _counts where _count > 0)",
            "clique(s) have no counts in the tables. Give the same cliques as to clique_tables.",
        )
    }}
    and {{
        duckdeck._no_rows(
            model.macro,
            "(select _area, max(_total) as _most, case when count(*) = (select "
            "count(distinct _table) from _counts) then min(_total) else 0 end as _least"
            ~ " from (select _area, _table, cast(sum(_count) as double) as _total from _counts "
            "group by _area, _table) group by _area)",
            "_most - _least > 1e-9 * _most",
            "area(s) have totals that differ between the cliques, so rows of the tables were "
            "lost or changed. Round or suppress cells before clique_tables, not after.",
        )
    }}
{%- endmacro %}
