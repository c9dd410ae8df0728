{# A value as JSON can hold it, with passwords starred out as pyengine/_secrets.py does. #}
{% macro _storable(value, secrets) %}
    {% set is_relation = value.render is defined and value.render is callable %}
    {% if value is none or value is boolean or value is integer or value is float %}
        {% do return(value) %}
    {% elif is_relation or value is string or value is not iterable %}
        {% do return(duckdeck._without_passwords(value | string, secrets)) %}
    {% endif %}
    {% set items = [] %}
    {% for item in (value.values() if value is mapping else value) %}
        {% do items.append(duckdeck._storable(item, secrets)) %}
    {% endfor %}
    {% do return(dict(zip(value | map("string"), items)) if value is mapping else items) %}
{% endmacro %}

{% macro _without_passwords(text, secrets) %}
    {% set patterns = [
        "(?i)(\\b(?:password|passwd|pwd)\\s*=\\s*''?)[^']+(?=')",
        "(?i)(\\b(?:password|passwd|pwd)\\s*=\\s*)[^\\s'\"{]+",
        "(?i)([;?&]token=)[^\\s;&'\"{]+",
        "(://[^/\\s:@]*:)[^/\\s{]+(?=@)",
    ] %}
    {% set versions = [text] %}
    {% for secret in secrets %}
        {% do versions.append(
            modules.re.sub(
                "(?<![^\\W_])" ~ modules.re.escape(secret) ~ "(?![^\\W_])",
                "*****",
                versions[-1],
            )
        ) %}
    {% endfor %}
    {% for pattern in patterns %}
        {% do versions.append(modules.re.sub(pattern, "\\1*****", versions[-1])) %}
    {% endfor %}
    {% do return(versions[-1]) %}
{% endmacro %}

{# The values whose names look secret: among `vars`, and among those that a model's Jinja reads. #}
{% macro _secrets(vars, code) %}
    {% set secret_name = (
        "(?i)^(?!DBT_ENV_SECRET).*(passw|_pwd$|(pg|db_?)pass$|.secret|secret[._]|token$"
        ~ "|(access|account|api)[._]?key)"
    ) %}
    {% set too_common = "(?i).{0,3}|[\\d.]{0,6}|true|false|none|null" %}
    {% set named = modules.re.findall("\\b(env_var|var)\\(\\s*['\"]([^'\"]+)", code) %}
    {% for name in vars %} {% do named.append(("var", name | string)) %} {% endfor %}
    {% set found = [] %}
    {% for reader, name in named if modules.re.search(secret_name, name) %}
        {% set value = (env_var(name, "") if reader == "env_var" else var(name, "")) | string %}
        {% if not modules.re.fullmatch(too_common, value | trim) %}
            {% do found.extend([value | replace("'", "''"), value]) %}
        {% endif %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}
