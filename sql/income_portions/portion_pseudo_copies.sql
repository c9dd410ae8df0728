-- Ho and Wong, "Creating Pseudo-Copies", the last two steps: each delinquent filer's stand-in is
-- the timely filer with the nearest least-squares prediction. No filer stands in twice, so there
-- are as many pseudo-copies as delinquents.
{% for variable in ["y0", "y1", "y2"] %}
    {% set predicted = duckdeck.score(
        ref("portion_variables"),
        "return_id",
        ref("portion_match_models"),
        outcome=variable,
    ) %}
    {% set matches = duckdeck.match_donors(
        predicted,
        id="return_id",
        recipients="is_delinquent",
        match_on="prediction",
        max_uses=1,
    ) %}

    select
        '{{ variable }}' as variable,
        recipient_id as return_id,
        donor_id as pseudo_copy_id,
        distance
    from ({{ matches }})
    {% if not loop.last %}
        union all
    {% endif %}
{% endfor %}
