{# Requests that rows be counted once the model is built, so that the user is told of them. #}
{# Have the build count the rows of `select` that meet `condition`, by `groups`.
   `around` is SQL before and after those rows, for groups that they do not carry.
   Rows that share the columns `one_row_per` count once. #}
{% macro _report_rows(
    message, condition, groups, select, around=("", ""), one_row_per=none, unit="row"
) %}
    {% set columns = duckdeck._quote_all(groups) | join(", ") %}
    {% set count = [
        "select " ~ columns ~ ', count(*) as "rows" from ' ~ around[0],
        around[1] ~ " group by " ~ columns ~ " order by count(*) desc, " ~ columns,
    ] %}
    {% do duckdeck._memory().notices.append(
        dict(
            message=message,
            select=select,
            condition=condition,
            grouping=count if groups else [],
            query=[],
            unit=unit,
            distinct=(
                duckdeck._quote_all(one_row_per + groups) | join(", ")
                if one_row_per
                else none
            ),
        )
    ) %}
{% endmacro %}

{# Have the build add up `_count` over the rows of `query` that meet `condition`. The query may read
   what the macro's `select` reads. If it is in two parts, that select's rows go between them. #}
{% macro _report_counts(message, unit, query, condition, groups, select) %}
    {% set columns = duckdeck._quote_all(groups) | join(", ") %}
    {% set count = [
        "select " ~ columns ~ ', _count as "count" from ',
        " where _count > 0 order by _count desc, " ~ columns,
    ] %}
    {% do duckdeck._memory().notices.append(
        dict(
            message=message,
            select=select,
            condition=condition,
            grouping=count if groups else [],
            query=query | list,
            unit=unit,
            distinct=none,
        )
    ) %}
{% endmacro %}

{# Counts values by column. `tests` has for each column a condition on a row _before and _after the
   macro. #}
{% macro _report_values(message, unit, tests, input, changed_rows, select) %}
    {% set counts, picks, names = [], [], [] %}
    {% for name, test in tests.items() %}
        {% do counts.append("count(*) filter (where " ~ test ~ ") as _count_" ~ loop.index) %}
        {% do picks.append("when " ~ loop.index ~ " then _count_" ~ loop.index) %}
        {% do names.append("(" ~ loop.index ~ ", " ~ duckdeck._literal(name) ~ ")") %}
    {% endfor %}
    {% do duckdeck._report_counts(
        message,
        unit,
        (
            'select _name as "column", case _place '
            ~ (picks | join(" "))
            ~ " end as _count from (select "
            ~ (counts | join(", "))
            ~ " from (select * from ",
            " where "
            ~ changed_rows
            ~ ") as _after inner join (\n"
            ~ input.own_select
            ~ "\n) as _before on "
            ~ duckdeck._same("_after", "_before", duckdeck._quote_all(input.id_columns))
            ~ ") cross join (values "
            ~ (names | join(", "))
            ~ ") as _names (_place, _name)",
        ),
        "true",
        ["column"],
        select,
    ) %}
{% endmacro %}
