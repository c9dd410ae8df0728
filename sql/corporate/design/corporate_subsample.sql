-- Czajka, step 3, and Hinkins and Scheuren, section 3: a systematic subsample of Group B, at one
-- rate for financial returns and another for the rest.
{% set group_b %}
    select
        return_id, is_financial, subsample_rate,
        industry_1982, size_group, minor_industry, size_class
    from {{ ref("corporate_returns") }}
    semi join (
        select return_id from {{ ref("corporate_groups") }} where item_group = 'B'
    ) using (return_id)
    where is_current
{% endset %}

{{
    duckdeck.systematic_sample(
        group_b,
        id="return_id",
        rate="subsample_rate",
        strata=["is_financial"],
        order_by=["industry_1982", "size_group", "minor_industry", "size_class"],
    )
}}
