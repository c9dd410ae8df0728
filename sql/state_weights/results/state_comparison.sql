-- Fisher and Lin, section 4, Figures 1 to 9: each state's estimates beside its published totals.
{% set methods = [("model", ref("state_filer_split"))] %}
{% if var("state_calibrate") %}
    {% set methods = methods + [("calibrated", ref("state_calibrated"))] %}
{% endif %}
{% set targeted = var("state_targets") | list + var("state_implied_targets") %}

{% for method, weights in methods %}
    {% set compared = duckdeck.compare_areas(
        weights,
        ref("state_sample"),
        ref("stg_state_totals"),
        id="return_id",
        weight="weight",
        area="state",
        variables=var("state_measures") | list,
    ) %}

    select
        '{{ method }}' as method,
        {% if method == "model" -%} false
        {% else -%} variable in ({% for name in targeted -%}'{{ name }}', {% endfor %})
        {% endif -%} as is_targeted,
        *
    from ({{ compared }})
    {% if not loop.last %}
        union all
    {% endif %}
{% endfor %}
