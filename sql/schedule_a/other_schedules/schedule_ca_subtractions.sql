{%- set lines = ['ca_sub_state_refund', 'ca_sub_unemployment', 'ca_sub_social_security', 'ca_sub_other'] -%}
{%- set filers %}
    select return_id, weight, series, agi_class, ca_subtractions, {{ lines | join(', ') }}
    from {{ ref('pit_returns') }}
    where ca_subtractions != 0 or {{ lines | join(' != 0 or ') }} != 0
{%- endset -%}

{{ duckdeck.prorate(
    duckdeck.hot_deck(
        filers, id='return_id', impute=lines,
        recipients=lines | join(' = 0 and ') ~ ' = 0', keep_observed=false,
        donors='ca_subtractions > 0 and ca_subtractions = ' ~ lines | join(' + '),
        cells=['series', 'agi_class'], collapse=[['agi_class']], match_on='ca_subtractions'
    ),
    id='return_id', parts=lines, total='ca_subtractions', where="imputation_status = 'imputed'", keep={}
) }}
