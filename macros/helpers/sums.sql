{# A sum of doubles that does not depend on the order of the rows. It keeps 12 decimals. #}
{% macro _exact_sum(value) %}
    {% do return("cast(sum(cast(" ~ value ~ " as decimal(38, 12))) as double)") %}
{% endmacro %}

{# The same for terms of any size, such as squares. Large and small ones are scaled, and added
   apart. #}
{% macro _wide_sum(value) %}
    {% set sums = [] %}
    {% for test, scale, back in [
        ("< 1", " * 1e16", " / 1e16"),
        ("between 1 and 1e16", "", ""),
        ("> 1e16", " / 1e16", " * 1e16"),
    ] %}
        {% do sums.append(
            duckdeck._exact_sum(
                "case when abs("
                ~ value
                ~ ") "
                ~ test
                ~ " then ("
                ~ value
                ~ ")"
                ~ scale
                ~ " else 0 end"
            )
            ~ back
        ) %}
    {% endfor %}
    {% do return("(" ~ (sums | join("\n            + ")) ~ ")") %}
{% endmacro %}
