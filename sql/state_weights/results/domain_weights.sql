-- Fisher and Lin, section 6. The survey and the sample's joint filers are taken as two areas.
-- A record's odds between them turn the sample's distribution into the survey's.
{% set cliques = [["agi_band", "age_band"], ["agi_band", "has_schedule_a"]] %}

with
    couples as (select * from {{ ref("state_sample") }} where is_filer and filing_status = 2),

    survey as ({{ duckdeck.apply_bands(ref("stg_domain_survey"), ref("state_bands")) }}),

    both_files as (
        select 'survey' as source, weight, agi_band, age_band, has_schedule_a
        from survey
        union all
        select 'sample' as source, weight, agi_band, age_band, has_schedule_a
        from couples
    ),

    split as (
        {{
            duckdeck.area_weights(
                "couples",
                duckdeck.clique_tables(
                    "both_files", area="source", cliques=cliques, weight="weight"
                ),
                id="return_id",
                weight="weight",
                area="source",
                cliques=cliques,
            )
        }}
    ),

    odds as (
        select
            return_id,
            sum(weight)
            * max(case when source = 'survey' then weight end)
            / nullif(max(case when source = 'sample' then weight end), 0) as weight
        from split
        group by return_id
    ),

    -- The weights add up to the survey's.
    scaled as (
        select
            return_id,
            weight
            * (select {{ duckdeck.exact_sum("weight") }} from survey)
            / (select {{ duckdeck.exact_sum("weight") }} from odds) as weight
        from odds
    )

select *
from scaled
