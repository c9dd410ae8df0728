{% macro _outlier_plan(input, previous, prefix, given) %}
    {% set macro = input.macro %}
    {% set columns = duckdeck._names_argument(macro, "columns", given.columns, true) %}
    {% set by = duckdeck._names_argument(macro, "by", given.by) %}
    {% do duckdeck._names_argument(
        macro, "the list of id and columns", input.id_columns + columns
    ) %}
    {% for name in by %} {% do duckdeck._column(input, name) %} {% endfor %}
    {% do duckdeck._require_numbers(input, "columns", columns) %}
    {% do duckdeck._number_argument(input, "weight", given.weight, false) %}
    {% set other = (
        none if previous is none else duckdeck._second_input(input, previous, "previous")
    ) %}
    {% set bases = duckdeck._outlier_bases(input, other, columns, given.ratio_to) %}
    {% set summary = dict(
        given,
        id=duckdeck._given_id(input),
        columns=columns,
        by=by,
        ratio_to=bases,
        where=duckdeck._condition_argument(macro, "where", given.where),
        skip_zeros=duckdeck._flag_argument(macro, "skip_zeros", given.skip_zeros),
        blank=duckdeck._flag_argument(macro, "blank", given.blank),
    ) %}
    {% do summary.update(duckdeck._outlier_settings(macro, given, bases)) %}

    {% set names = [] %}
    {% for name in columns %}
        {% do names.extend([name ~ "_outlier", name ~ "_outlier_score"]) %}
    {% endfor %}
    {% set names = duckdeck._names_argument(
        macro, "the list of new columns", names + ["has_outlier"]
    ) %}
    {% set prefix = duckdeck._prefix(input, prefix, names, may_number=true) %}
    {% set flags = [] %}
    {% for name in columns %}
        {% do flags.append(prefix ~ duckdeck._column(input, name).name ~ "_outlier") %}
    {% endfor %}
    {% do return(
        dict(
            summary,
            id=input.id,
            input=input,
            previous=other,
            flags=flags,
            any_flag=prefix ~ "has_outlier",
            group=(["_item"] + duckdeck._numbered("_by", by | length)) | join(", "),
            summary=dict(summary, prefix=prefix, has_previous=other is not none),
        )
    ) %}
{% endmacro %}

{# The denominator of each column; or an empty list, if the values themselves are judged. #}
{% macro _outlier_bases(input, previous, columns, ratio_to) %}
    {% if ratio_to is none %} {% set bases = columns if previous else [] %}
    {% elif ratio_to is string %} {% set bases = [ratio_to] * columns | length %}
    {% elif ratio_to is sequence and ratio_to is not mapping and ratio_to | length in (
        1,
        columns | length,
    ) %}
        {% set bases = ((ratio_to | list) * columns | length)[: columns | length] %}
    {% else %}
        {% do duckdeck._refuse(
            input.macro,
            "ratio_to must be a column's name, or a list with one for each of columns.",
        ) %}
    {% endif %}
    {% for name in bases %}
        {% do duckdeck._number_argument(previous or input, "ratio_to", name) %}
    {% endfor %}
    {% do return(bases) %}
{% endmacro %}
