{# SQL for a text with % and each of `signs` written as in a URL, so that those can stand between
   texts. #}
{% macro _escaped(text, signs) %}
    {% set escaped = namespace(sql=text) %}
    {% for sign in "%" ~ signs %}
        {% set escaped.sql = (
            "replace("
            ~ escaped.sql
            ~ ", '"
            ~ sign
            ~ "', '"
            ~ duckdeck._code_of(sign)
            ~ "')"
        ) %}
    {% endfor %}
    {% do return(escaped.sql) %}
{% endmacro %}

{% macro _unescaped(text, signs) %}
    {% set plain = namespace(sql=text) %}
    {% for sign in signs ~ "%" %}
        {% set plain.sql = (
            "replace("
            ~ plain.sql
            ~ ", '"
            ~ duckdeck._code_of(sign)
            ~ "', '"
            ~ sign
            ~ "')"
        ) %}
    {% endfor %}
    {% do return(plain.sql) %}
{% endmacro %}

{% macro _code_of(sign) %} {% do return("%%%02X" | format(sign.encode()[0])) %} {% endmacro %}
