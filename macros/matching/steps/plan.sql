{# Checks the matching arguments and gathers them for the steps that write the SQL. #}
{% macro _matching_plan(
    macro, relation, id, recipients, donors, cells, collapse, min_donors, method, match_on,
    weight, max_uses, donor_relation, seed, match_weights
) %}
    {% do duckdeck._text_argument(macro, 'id', id, "a column's name") %}
    {% do duckdeck._text_argument(macro, 'weight', weight, "a column's name", false) %}
    {% set input = dict(duckdeck._read_input(macro, relation), allows_codes=true) %}
    {% set donor_input = input if donor_relation is none
        else dict(duckdeck._read_input(macro, donor_relation, 'donor_relation'), allows_codes=true) %}
    {% set donors = duckdeck._condition_argument(macro, 'donors', donors) %}
    {% set levels = duckdeck._cell_levels(macro, cells, collapse) %}
    {% set match_on = duckdeck._names_argument(macro, 'match_on', match_on) %}
    {% set method = duckdeck._matching_method(macro, method, match_on, weight) %}
    {% set match_on = match_on if method in ('nearest', 'previous') else [] %}

    {% set summary = {
        'id': id, 'recipients': recipients, 'donors': donors, 'levels': levels, 'method': method,
        'min_donors': duckdeck._whole_argument(macro, 'min_donors', min_donors, 1),
        'match_on': match_on, 'weight': weight,
        'match_weights': duckdeck._match_weights(macro, match_weights, match_on, method),
        'max_uses': none if max_uses is none else duckdeck._whole_argument(macro, 'max_uses', max_uses, 1),
        'seed': duckdeck._seed(macro, seed),
    } %}
    {% set plan = dict(
        summary, summary=summary, macro=macro, input=input, donor_input=donor_input,
        has_donor_relation=donor_relation is not none,
        cell_columns=levels | sum(start=[]) | unique | list,
        variables=duckdeck._numbered('_match', match_on | length),
        donor_conditions=[], recipient_conditions=[],
    ) %}

    {% do duckdeck._column(input, id) %}
    {% do duckdeck._column(donor_input, id) %}
    {% do duckdeck._require_numbers(donor_input, 'weight', [weight] if weight else []) %}
    {% do duckdeck._require_alike(input, donor_input, plan.cell_columns + match_on) %}
    {% if method == 'nearest' and match_on | length == 1 and duckdeck._column(input, match_on[0]).kind in ('text', 'other') %}
        {% do duckdeck._refuse(macro, "match_on column '" ~ match_on[0] ~ "' is " ~ duckdeck._column(input, match_on[0]).type
            ~ ', which has no nearest value. Cast it to a number, or move it to cells.') %}
    {% endif %}
    {% do return(plan) %}
{% endmacro %}

{% macro _cell_levels(macro, cells, collapse) %}
    {% set levels = [duckdeck._names_argument(macro, 'cells', cells)] %}
    {% for level in ([collapse] if collapse is string or collapse is number else collapse or []) %}
        {% if level is string or level is not iterable %}
            {% do duckdeck._refuse(macro, "collapse must be a list of lists, one for each level: [['a', 'b'], ['a']].") %}
        {% endif %}
        {% do levels.append(duckdeck._names_argument(macro, 'collapse', level)) %}
    {% endfor %}
    {% if levels[1:] and not levels[0] %}
        {% do duckdeck._refuse(macro, 'collapse has nothing to collapse. Give the finest level as cells.') %}
    {% endif %}
    {% do return(levels) %}
{% endmacro %}

{# The columns that every level names. #}
{% macro _uncrossed(levels) %}
    {% set names = [] %}
    {% for name in levels[0] %}
        {% for level in levels if name | lower not in level | map('lower') | list %}{% else %}{% do names.append(name) %}{% endfor %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}

{% macro _matching_method(macro, method, match_on, weight) %}
    {% set methods = ['nearest', 'previous', 'deck', 'random'] %}
    {% set method = method if method is not none else 'nearest' if match_on else 'deck' %}
    {% if method not in methods %}
        {% do duckdeck._refuse(macro, "there is no method '" ~ method ~ "'."
            ~ duckdeck._did_you_mean(method, methods) ~ ' Use one of: ' ~ (methods | join(', ')) ~ '.') %}
    {% elif weight and method != 'random' %}
        {% do duckdeck._refuse(macro, "method '" ~ method ~ "' takes no weight. Remove it, or use method='random'.") %}
    {% elif method in ('nearest', 'previous') and not match_on %}
        {% do duckdeck._refuse(macro, "method '" ~ method ~ "' needs match_on.") %}
    {% elif method in ('deck', 'random') and match_on %}
        {% do duckdeck._warn(macro, "method '" ~ method ~ "' does not use match_on.") %}
    {% endif %}
    {% do return(method) %}
{% endmacro %}

{% macro _match_weights(macro, weights, match_on, method) %}
    {% if weights is none %}{% do return([1] * match_on | length) %}{% endif %}
    {% if method != 'nearest' or match_on | length < 2 %}
        {% do duckdeck._refuse(macro, "match_weights needs method 'nearest' and several match_on columns.") %}
    {% endif %}
    {% set listed = weights | list if weights is iterable and weights is not mapping else [] %}
    {% if weights is mapping %}
        {% for name in weights if name not in match_on %}
            {% do duckdeck._refuse(macro, "match_weights names '" ~ name ~ "', which is not in match_on.") %}
        {% endfor %}
        {% for name in match_on %}{% do listed.append(weights.get(name, 1)) %}{% endfor %}
    {% endif %}
    {% for weight in listed or [none] %}
        {% if listed | length != match_on | length or not duckdeck._is_finite_number(weight) or weight <= 0 %}
            {% do duckdeck._refuse(macro, 'match_weights must hold one positive number for each match_on column.') %}
        {% endif %}
    {% endfor %}
    {% do return(listed) %}
{% endmacro %}
