{% set lines = var("corporate_totals").values() | sum(start=[]) %}

-- The imputed schedules whose donor changed. The rules below replace the zeros.
{% set schedules %}
    select
        method || '/' || return_id || '/' || item as schedule_id,
        method, return_id, item, original,
        donor_return_id || '/' || item as donor_schedule_id,
        original * 0 as change,
        {% for line in lines -%}
        0e0 as to_{{ line }},
        {% endfor %}
    from {{ ref("corporate_donors") }}
    where is_changed
{% endset %}

{% set matches %}
    select schedule_id as recipient_id, donor_schedule_id as donor_id from ({{ schedules }})
{% endset %}

-- Hinkins and Scheuren, section 3, and Czajka's equation 4: the change is the return's own original
-- amount times the donor's relative change, R = Y / X.
{% set rules = {"change": "round(1e0 * recipient.original * donor.change / donor.original)"} %}

-- Exhibit 2: it goes to the lines that received the donor's, in the same shares.
{% set receipts = {} %}
{% for line in lines -%}
    {% set column %}to_{{ line }}{% endset -%}
    {% set formula %}recipient.original * donor.{{ column }} / donor.original{% endset -%}
    {% do receipts.update({column: formula}) -%}
{% endfor %}

{% set scaled = duckdeck.apply_rules(
    schedules,
    matches,
    id="schedule_id",
    rules=dict(rules, **receipts),
    donor_relation=ref("corporate_edited_moves"),
) %}

-- What the lines receive is rounded to dollars that add up to the change.
{{ duckdeck.prorate(scaled, id="schedule_id", parts=receipts | list, total="change", keep={}) }}
