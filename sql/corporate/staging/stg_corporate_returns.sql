{{ config(materialized="view") }}

-- To use your own sample, change the `from` and rename its columns to these: the amounts as the
-- taxpayer reported them, in whole dollars. Returns of earlier years need ids of their own.
select
    return_id,
    tax_year,
    weight,
    minor_industry,
    {% for total, lines in var("corporate_totals").items() -%}
        {{ total }}, {% for line in lines -%} {{ line }}, {% endfor %}
    {% endfor %}
from {{ ref("synthetic_corporate_returns") }}
