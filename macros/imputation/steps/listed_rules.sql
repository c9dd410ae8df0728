{% macro _listed_rules(input, rules, new_columns) %}
    {% if rules is not mapping or not rules %}
        {% do duckdeck._refuse(
            "apply_rules", "rules must map columns to SQL, as in {'taxes': 'donor.taxes'}."
        ) %}
    {% endif %}
    {% set names = (
        duckdeck._names_argument("apply_rules", "rules", rules.keys())
        | map("lower")
        | list
    ) %}
    {% set added = (
        duckdeck._names_argument("apply_rules", "new_columns", new_columns)
        | map("lower")
        | list
    ) %}
    {% for name in added if name not in names or name in input.columns %}
        {% do duckdeck._refuse(
            "apply_rules",
            "new_columns names '"
            ~ name
            ~ "', which "
            ~ ("the relation already has." if name in names else "has no rule."),
        ) %}
    {% endfor %}
    {% set listed = [] %}
    {% for name, sql in rules.items() %}
        {% set role = (
            "adds"
            if name | lower in added
            else (
                "working"
                if name.startswith("_") and name | lower not in input.columns
                else "replaces"
            )
        ) %}
        {% if name | lower in input.id_columns | map("lower") | list %}
            {% do duckdeck._refuse("apply_rules", "no rule may change the id, '" ~ name ~ "'.") %}
        {% elif role == "replaces" and input.columns and name | lower not in input.columns %}
            {% do duckdeck._refuse(
                "apply_rules",
                "the relation has no column '"
                ~ name
                ~ "'."
                ~ duckdeck._did_you_mean(name, input.columns)
                ~ " To add it, list it in new_columns; for a working value, call it '_"
                ~ name
                ~ "'.",
            ) %}
        {% elif sql is not number %}
            {% do duckdeck._text_argument(
                "apply_rules", "the rule for '" ~ name ~ "'", sql, "SQL in quotes"
            ) %}
        {% endif %}
        {% do listed.append(
            {
                "name": duckdeck._column(input, name).name if role == "replaces" else name,
                "sql": sql | string,
                "role": role,
                "reads": duckdeck._names_in(sql),
            }
        ) %}
    {% endfor %}
    {% do return(listed) %}
{% endmacro %}

{# The columns of some kinds that the rules read, of the `role` if one is given. #}
{% macro _columns_read(rules, input, role=none, kinds=none) %}
    {% set named = [] %}
    {% for parts in rules | map(attribute='reads') | sum(start=[]) if role in (none, parts[0]) %}
        {% do named.extend(parts[1:]) %}
    {% endfor %}
    {% set names = [] %}
    {% for key, column in input.columns.items()
        if key in named and (kinds is none or column.kind in kinds) %}
        {% do names.append(column.name) %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}
