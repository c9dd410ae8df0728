{# What the macros remember while one model is compiled. A macro can hand back only SQL, so all
   else that it has to tell is kept here, as values. #}
{% macro _memory() %}
    {% if _duckdeck_runner is defined %} {% set memory = _duckdeck_runner.memory %}
    {% else %}
        {# dbt gives every template the same `graph`, so its hooks can read this too. #}
        {% set by_node = graph.setdefault("duckdeck", {}) %}
        {% set memory = by_node.setdefault(model.unique_id if model else none, {}) %}
    {% endif %}
    {% if not memory %}
        {% do memory.update(calls=[], notices=[], warnings=[], blind=[], trials=0) %}
    {% endif %}
    {% do return(memory) %}
{% endmacro %}

{# Calls a macro as a working step, which the build neither records nor counts the rows of.
   Gives its `sql`, and the `calls` that it made. #}
{% macro _trial(macro, relation, arguments) %}
    {% set memory = duckdeck._memory() %}
    {% set before = dict(calls=memory.calls, notices=memory.notices, trials=memory.trials) %}
    {% do memory.update(calls=[], notices=[], trials=memory.trials + 1) %}
    {% set trial = {"sql": duckdeck._closed(macro(relation, **arguments)), "calls": memory.calls} %}
    {% do memory.update(before) %}
    {% do return(trial) %}
{% endmacro %}

{% macro _quietly(macro, relation, arguments) %}
    {% do return(duckdeck._trial(macro, relation, arguments).sql) %}
{% endmacro %}

{# It goes on record and into the report, so it must hold no record's values. #}
{% macro _warn(macro, message) %}
    {% do duckdeck._memory().warnings.append("duckdeck." ~ macro ~ ": " ~ message) %}
    {% do exceptions.warn("duckdeck." ~ macro ~ ": " ~ message) %}
{% endmacro %}
