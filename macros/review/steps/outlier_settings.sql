{# The method and its numbers, checked, with their defaults. #}
{% macro _outlier_settings(macro, given, is_ratio) %}
    {% set method = duckdeck._choice_argument(macro, "method", given.method, ["hb", "sigma_gap"]) %}
    {% set side = duckdeck._choice_argument(macro, "side", given.side, ["both", "left", "right"]) %}
    {% do duckdeck._check_outlier_thresholds(macro, given) %}
    {% set settings = (
        dict(min_count=3, exponent=0, min_spread=0.05)
        if method == "hb"
        else dict(min_count=5, sigma="mad", start_centile=75 if side == "both" else 0)
    ) %}
    {% set fewest = settings.min_count %}
    {% set names = ["min_count", "exponent", "min_spread", "sigma", "start_centile"] %}
    {% for name in names if given[name] is not none %}
        {% if name not in settings %}
            {% do duckdeck._refuse(
                macro, "the method " ~ method ~ " has no " ~ name ~ ". Leave it out."
            ) %}
        {% endif %}
        {% do settings.update({name: given[name]}) %}
    {% endfor %}
    {% do settings.update(
        method=method,
        side=side,
        min_count=duckdeck._whole_argument(macro, "min_count", settings.min_count, fewest),
    ) %}
    {% if method == "hb" %}
        {% do duckdeck._real_argument(macro, "min_spread", settings.min_spread, 0) %}
        {% if duckdeck._real_argument(
            macro, "exponent", settings.exponent, 0, 1
        ) and not is_ratio %}
            {% do duckdeck._refuse(
                macro, "exponent is for ratios. Give ratio_to or previous too."
            ) %}
        {% endif %}
    {% else %}
        {% do settings.update(
            sigma=duckdeck._choice_argument(macro, "sigma", settings.sigma, ["mad", "std"])
        ) %}
        {% do duckdeck._real_argument(
            macro,
            "start_centile",
            settings.start_centile,
            50 if side == "both" else 0,
            100,
        ) %}
    {% endif %}
    {% do return(settings) %}
{% endmacro %}

{% macro _check_outlier_thresholds(macro, given) %}
    {% for name in ["impute_at", "exclude_at"] if given[name] is not none %}
        {% if not duckdeck._is_finite_number(given[name]) or given[name] <= 0 %}
            {% do duckdeck._refuse(
                macro,
                name ~ " must be a number above 0, not " ~ (given[name] | pprint) ~ ".",
            ) %}
        {% endif %}
    {% else %}
        {% do duckdeck._refuse(
            macro,
            "give impute_at, exclude_at or both: the score past which a value is to be imputed, "
            "or only barred as a donor. No threshold suits all data; try exclude_at=6, "
            "and read the scores.",
        ) %}
    {% endfor %}
    {% if given.impute_at and given.exclude_at and given.exclude_at > given.impute_at %}
        {% do duckdeck._refuse(macro, "exclude_at must not be above impute_at. Swap them.") %}
    {% endif %}
    {% if given.blank and not given.impute_at %}
        {% do duckdeck._refuse(
            macro, "blank removes the values past impute_at, so give that too."
        ) %}
    {% endif %}
{% endmacro %}
