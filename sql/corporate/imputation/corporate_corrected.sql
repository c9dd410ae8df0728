-- Every correction moves money between lines of one total, so no total changes.
{%- set edits = {
    'dividends_need_investments': {
        'check': 'dividends <= original_dividends or original_investments > 0',
        'correct': {'interest': 'interest + dividends - original_dividends', 'dividends': 'original_dividends'},
    },
} %}

{#- No line may turn negative. The shortfall goes back to the total's first line, which is tested last. #}
{%- for lines in var('corporate_totals').values() %}
    {%- for line in lines | reverse %}
        {%- do edits.update({line ~ '_not_negative': {
            'check': line ~ ' >= 0 or original_' ~ line ~ ' < 0',
            'correct': {} if loop.last else {lines[0]: lines[0] ~ ' + ' ~ line, line: 0},
        }}) %}
    {%- endfor %}
{%- endfor %}

{{ duckdeck.apply_edits(ref('corporate_uncorrected'), edits, where="imputation_status != 'observed'") }}
