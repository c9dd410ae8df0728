{# Where the string or quoted name that opens at `start` ends. A doubled quote stands for one. #}
{% macro _quoted_end(text, start, escape=none) %}
    {% set at = namespace(skips=false) %}
    {% for sign in text[start + 1 :] %}
        {% if at.skips %} {% set at.skips = false %}
        {% elif sign == escape or sign == text[start] == loop.nextitem | default("") %}
            {% set at.skips = true %}
        {% elif sign == text[start] %} {% do return(start + loop.index + 1) %}
        {% endif %}
    {% endfor %}
    {% do return(text | length) %}
{% endmacro %}

{# The same for a block comment, which may hold others. #}
{% macro _comment_end(text, start) %}
    {% set at = namespace(depth=0, skips=false) %}
    {% for sign in text[start:] %}
        {% set step = (
            0
            if at.skips
            else {"/*": 1, "*/": -1}.get(sign ~ loop.nextitem | default(""), 0)
        ) %}
        {% set at.depth = at.depth + step %}
        {% set at.skips = step != 0 %}
        {% if not at.depth %} {% do return(start + loop.index + 1) %} {% endif %}
    {% endfor %}
    {% do return(text | length) %}
{% endmacro %}
