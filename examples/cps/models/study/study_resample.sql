-- A sample has about 35,000 records, so the paper's 100,000 cannot be drawn from it.
{% set first_sample %}
    select * from {{ ref("study_samples") }} where sample = 1
{% endset %}

{{ duckdeck.weighted_sample(first_sample, id="record_id", weight="weight", size=10000) }}
