{%- set lines = ['ca_ded_federal', 'ca_ded_state_tax', 'ca_ded_other'] -%}
{%- set filers %}
    select return_id, weight, series, agi_class, ca_deductions, {{ lines | join(', ') }}
    from {{ ref('pit_returns') }}
    where ca_deductions != 0 or {{ lines | join(' != 0 or ') }} != 0
{%- endset -%}

{{ duckdeck.prorate(
    duckdeck.hot_deck(
        filers, id='return_id', impute=lines,
        recipients=lines | join(' = 0 and ') ~ ' = 0', keep_observed=false,
        donors='ca_deductions > 0 and ca_deductions = ' ~ lines | join(' + '),
        cells=['series', 'agi_class'], collapse=[['agi_class']], match_on='ca_deductions'
    ),
    id='return_id', parts=lines, total='ca_deductions', where="imputation_status = 'imputed'", keep={}
) }}
