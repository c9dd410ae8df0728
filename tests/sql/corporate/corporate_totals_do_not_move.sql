-- Hinkins and Scheuren, Exhibit 2: the changes to a total's lines add up to zero.
select *
from {{ ref("corporate_corrected") }}
where
    false
    {% for lines in var("corporate_totals").values() -%}
        or (abs({% for line in lines -%}+ {{ line }} - original_{{ line }} {% endfor %}) < 0.005)
        is not true
    {% endfor %}
