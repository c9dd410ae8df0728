-- The relative change R = Y / X is what is imputed. What leaves the item goes to the lines that
-- received the donor's, in the same shares, rounded so that nothing is lost.
{%- set receipts = [] %}
{%- for line in var('corporate_totals').values() | sum(start=[]) %}{% do receipts.append('to_' ~ line) %}{% endfor %}
{%- set rules = {'change': 'round(1e0 * recipient.original * donor.change / donor.original)'} %}
{%- for name in receipts %}{% do rules.update({name: 'recipient.original * donor.' ~ name ~ ' / donor.original'}) %}{% endfor %}

{%- set changed %}
    select
        method || '/' || return_id || '/' || item as schedule_id, method, return_id, item, original,
        donor_return_id || '/' || item as donor_schedule_id,
        original * 0 as change{% for name in receipts %}, 0e0 as {{ name }}{% endfor %}
    from {{ ref('corporate_donors') }}
    where is_changed
{%- endset %}

{{ duckdeck.prorate(
    duckdeck.apply_rules(
        changed, 'select schedule_id as recipient_id, donor_schedule_id as donor_id from (' ~ changed ~ ')',
        id='schedule_id', rules=rules, donor_relation=ref('corporate_edited_moves')
    ),
    id='schedule_id', parts=receipts, total='change', keep={}
) }}
