{%- set estimators = ['complete', 'double_sample', 'amount_hot_deck', 'ratio_hot_deck', 'combined_ratio', 'two_stage'] -%}

-- An estimate is null unless every one of its returns has a change.
select
    item, minor_industry, size_class,
    count(*) as returns,
    count(*) filter (where needs_imputing) as imputed_returns,
    {{ duckdeck.exact_sum('weight * original') }} as original
    {%- for estimator in estimators %},
    case when count({{ estimator }}) = count(*)
        then {{ duckdeck.exact_sum('weight * (original - ' ~ estimator ~ ')') }}
    end as {{ estimator }}
    {%- endfor %}
from {{ ref('corporate_changes') }}
group by item, minor_industry, size_class
