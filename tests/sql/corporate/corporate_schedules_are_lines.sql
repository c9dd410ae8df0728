-- Each item of corporate_schedules must be listed under its total in the var corporate_totals.
with
    lines as (
        select *
        from
            (
                values
                    {% for total, lines in var("corporate_totals").items() -%}
                        {% for line in lines -%} ('{{ line }}', '{{ total }}'), {% endfor %}
                    {% endfor %}
            ) as lines(item, total_line)
    )

select *
from {{ ref("corporate_schedules") }}
anti join lines using (item, total_line)
