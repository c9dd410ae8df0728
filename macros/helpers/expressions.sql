{# The names in an expression of the user's, each as the list of its dotted parts, in lower case.
   Keywords and functions are among them; what stands in a string or a comment is not. #}
{% macro _names_in(sql) %}
    {% set names = [] %}
    {% set text = sql | string | lower %}
    {% set at = namespace(start=0, last="") %}
    {% for _ in text if at.start < text | length %}
        {% set kind, end = duckdeck._token(text, at.start) %}
        {% set token = text[at.start : end] %}
        {% if kind == "name" %}
            {% set name = token[1:-1] | replace('""', '"') if token[0] == '"' else token %}
            {% do names[-1].append(name) if at.last == "dot" else names.append([name]) %}
        {% endif %}
        {% if kind != "space" %}
            {% set at.last = "dot" if token == "." and at.last == "name" else kind %}
        {% endif %}
        {% set at.start = end %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}

{# Whether the token at `start` is a name, space or anything else; and where it ends. #}
{% macro _token(text, start) %}
    {% set first, pair = text[start], text[start : start + 2] %}
    {% if pair == "--" %} {% do return(["space", text.find("\n", start) + 1 or text | length]) %}
    {% elif pair == "/*" %} {% do return(["space", duckdeck._comment_end(text, start)]) %}
    {% elif pair == "e'" %} {% do return(["other", duckdeck._quoted_end(text, start + 1, "\\")]) %}
    {% elif first in ("'", '"') %}
        {% do return(["name" if first == '"' else "other", duckdeck._quoted_end(text, start)]) %}
    {% elif first == "$" %}
        {% set tag = text[start : text.find("$", start + 1) + 1] %}
        {% set end = (
            text.find(tag, start + tag | length)
            if tag and (tag[1:-1] or "_").isidentifier()
            else -1
        ) %}
        {% do return(["other", start + 1 if end < 0 else end + tag | length]) %}
    {% elif first.isspace() or not (first.isalnum() or first == "_" or not first.isascii()) %}
        {% do return(["space" if first.isspace() else "other", start + 1]) %}
    {% endif %}
    {% set kind = "other" if first in "0123456789" else "name" %}
    {% for sign in text[start:]
        if sign.isspace() or not (sign.isalnum() or sign in '_$' or not sign.isascii()) %}
        {% do return([kind, text.find(sign, start)]) %}
    {% endfor %}
    {% do return([kind, text | length]) %}
{% endmacro %}
