{# The grand total and then each subtotal, after the sum that it is a part of. `parent` is that
   sum's number, and `place` its own among those parts. #}
{% macro _nested_sums(total, parts, subtotals) %}
    {% if subtotals is not none and subtotals is not mapping %}
        {% do duckdeck._refuse(
            "prorate",
            "subtotals must map parts to their own parts, as in {'taxes': ['state', 'local']}.",
        ) %}
    {% endif %}
    {% set waiting = {} %}
    {% for name in duckdeck._names_argument("prorate", "subtotals", (subtotals or {}).keys()) %}
        {% do waiting.update(
            {
                name
                | lower: duckdeck._names_argument(
                    "prorate", "the subtotal '" ~ name ~ "'", subtotals[name], true
                )
            }
        ) %}
    {% endfor %}
    {% set sums = [dict(total=total, parts=parts, parent=none)] %}
    {% for n in range(waiting | length + 1) %}
        {% for part in (sums[n].parts if sums[n:] else []) %}
            {% if part | lower in waiting %}
                {% do sums.append(
                    dict(
                        total=part,
                        parts=waiting.pop(part | lower),
                        parent=n + 1,
                        place=loop.index,
                    )
                ) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {% for name in waiting %}
        {% do duckdeck._refuse(
            "prorate",
            "the subtotal '"
            ~ name
            ~ "' is no part of '"
            ~ total
            ~ "' or of a sum under it. "
            "List it among those parts, or prorate it in a call of its own.",
        ) %}
    {% endfor %}
    {% do return(sums) %}
{% endmacro %}

{# The plan for one of those sums. A subtotal's parts add up to what it has just become. #}
{% macro _prorating_level(plan, sum) %}
    {% set terms = [] %}
    {% for part in sum.parts %} {% do terms.append(plan.terms[part | lower]) %} {% endfor %}
    {% set level = dict(
        plan,
        parts=sum.parts,
        source="_input",
        is_uneven=plan.method == "scaling"
        or terms | map(attribute="weight") | unique | list | length > 1
        or terms | selectattr("may_flip") | list | length > 0,
    ) %}
    {% if not sum.parent %} {% do return(level) %} {% endif %}
    {% set input = plan.input %}
    {% set source = (
        "(select _input.*, coalesce(_parent._moved_subtotal, "
        ~ duckdeck._known_value(input, sum.total)
        ~ ") as _subtotal from _input\n left join (select _id as _parent_id, _part_"
        ~ sum.place
        ~ " as _moved_subtotal from _level_"
        ~ sum.parent
        ~ ") as _parent\n on _parent._parent_id = _input."
        ~ duckdeck._quote(plan.id)
        ~ ")"
    ) %}
    {% set columns = (
        dict(input.columns, _subtotal=duckdeck._column(input, sum.total))
        if input.columns
        else {}
    ) %}
    {% do return(
        dict(level, source=source, total="_subtotal", input=dict(input, columns=columns))
    ) %}
{% endmacro %}
