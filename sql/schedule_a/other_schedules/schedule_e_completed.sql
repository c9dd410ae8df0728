-- A net loss is never filled from a net gain: scaling would turn its income into losses.
{%- set lines = ['e_rental_income', 'e_rental_loss', 'e_partnership_income', 'e_partnership_loss', 'e_estates_and_trusts'] %}
{%- set filers %}
    select return_id, weight, series, agi_class, schedule_e_net, {{ lines | join(', ') }}, sign(schedule_e_net) as net_sign
    from {{ ref('pit_returns') }}
    where schedule_e_net != 0 or {{ lines | join(' != 0 or ') }} != 0
{%- endset %}

{{ duckdeck.prorate(
    duckdeck.hot_deck(
        filers, id='return_id', impute=lines,
        recipients=lines | join(' = 0 and ') ~ ' = 0', keep_observed=false,
        donors='schedule_e_net = ' ~ lines | join(' + '),
        cells=['net_sign', 'series', 'agi_class'], collapse=[['net_sign', 'agi_class'], ['net_sign']],
        match_on='schedule_e_net'
    ),
    id='return_id', parts=lines, total='schedule_e_net', where="imputation_status = 'imputed'", keep={}
) }}
