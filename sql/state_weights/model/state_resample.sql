-- Fisher and Lin, appendix: the search for cliques takes a sample drawn in proportion to weight.
{% set filers %}
    select * from {{ ref("state_sample") }} where is_filer
{% endset %}

{{
    duckdeck.weighted_sample(
        filers, id="return_id", weight="weight", size=var("state_resample_size")
    )
}}
