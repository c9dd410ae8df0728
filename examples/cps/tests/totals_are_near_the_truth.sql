{% set scores %}
    select
        line,
        cast(true_total / 1e6 as bigint) as "true $m",
        cast(total / 1e6 as bigint) as "completed $m",
        cast(total_error_percent as decimal(9, 2)) as "error %",
        cast(true_count / 1e3 as bigint) as "true 1000s",
        cast(count / 1e3 as bigint) as "completed 1000s",
        cast(count_error_percent as decimal(9, 2)) as "count error %",
        cast(blanked_error_percent as decimal(9, 2)) as "blanked only %"
    from {{ ref("scorecard") }}
    order by line_order
{% endset %}
{% if execute and adapter.get_columns_in_relation(ref("scorecard")) %}
    {% do run_query(scores).print_table(max_columns=none) %}
{% endif %}

select *
from {{ ref("scorecard") }}
where (abs(total_error_percent) <= 1.5) is not true
