-- Each set of items is imputed apart, among returns that have the same items of the set.
-- The donor of a change is the nearest changed one; corporate_moves takes its relative change.
{%- set fixed = ['items_present', 'is_financial'] %}

{{ duckdeck.two_stage_impute(
    ref('corporate_1985_cells'), id='set_id', impute=['is_changed'],
    recipients='needs_imputing', keep_observed=false, donors='may_donate',
    probability_cells=['share_class', 'industry_1982', 'industry_1985', 'size_group'],
    cells=fixed + ['industry_1982', 'size_group'],
    collapse=[fixed + ['industry_1982'], fixed + ['sector'], fixed],
    min_donors=var('corporate_min_donors_1985'), match_on='original'
) }}
