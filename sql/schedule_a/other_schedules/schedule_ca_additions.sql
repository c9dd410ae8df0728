{%- set lines = ['ca_add_bond_interest', 'ca_add_depreciation', 'ca_add_other'] -%}
{%- set filers %}
    select return_id, weight, series, agi_class, ca_additions, {{ lines | join(', ') }}
    from {{ ref('pit_returns') }}
    where ca_additions != 0 or {{ lines | join(' != 0 or ') }} != 0
{%- endset -%}

{{ duckdeck.prorate(
    duckdeck.hot_deck(
        filers, id='return_id', impute=lines,
        recipients=lines | join(' = 0 and ') ~ ' = 0', keep_observed=false,
        donors='ca_additions > 0 and ca_additions = ' ~ lines | join(' + '),
        cells=['series', 'agi_class'], collapse=[['agi_class']], match_on='ca_additions'
    ),
    id='return_id', parts=lines, total='ca_additions', where="imputation_status = 'imputed'", keep={}
) }}
