{% set methods %}
    select method from {{ ref("study_summary") }} order by place
{% endset %}
{% set summary %}
    select method, cast(columns('mean_of_ten|amt|income_tax') as decimal(9, 3)), columns('target')
    from {{ ref("study_summary") }}
    order by place
{% endset %}

{% if execute and adapter.get_columns_in_relation(ref("study_summary")) %}
    {% for method in run_query(methods).columns[0].values() %}
        {% set figure_10 %}
            select
                variable,
                case when is_targeted then 'yes' else '' end as targeted,
                cast(columns('correlation|cv|mard') as decimal(9, 3))
            from {{ ref("study_figure_10") }}
            where method = '{{ method }}'
            order by list_position({{ var("study_measures") | list }}, variable)
        {% endset %}
        {% do print("\nFigure 10: " ~ method) %}
        {% do run_query(figure_10).print_table(max_columns=none) %}
    {% endfor %}
    {% do print("\nMean absolute relative difference, by method") %}
    {% do run_query(summary).print_table(max_columns=none) %}
{% endif %}

-- depends on {{ ref('study_figure_10') }}
select *
from {{ ref("study_summary") }}
where
    (method = 'paper' and (mean_of_ten <= 0.045) is not true)
    or (
        method = 'calibrated'
        and (mean_of_ten <= 0.037 and targets_met >= 0.99 * attainable_targets) is not true
    )
