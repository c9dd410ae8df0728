-- A blank line is 0. One null, NaN or infinity spoils the sum.
select *
from {{ ref("stg_corporate_returns") }}
where
    isfinite(
        1e0 * weight
        {% for total, lines in var("corporate_totals").items() -%}
            + {{ total }} {% for line in lines -%} + {{ line }} {% endfor %}
        {% endfor %}
    )
    is not true
    or weight <= 0
    or tax_year is null
