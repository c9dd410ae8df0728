{% set totals = var("corporate_totals") %}
{% set lines = totals.values() | sum(start=[]) %}

with
    returns as (select * from {{ ref("corporate_returns") }} where is_current),

    edited_moves as (select * from {{ ref("corporate_edited_moves") }}),

    imputed_moves as (select * from {{ ref("corporate_moves") }}),

    donors as (select * from {{ ref("corporate_donors") }}),

    methods as (select * from (values (1982), (1985)) as methods(method)),

    -- Czajka's equation 3: an item's change is the imputed one, or else the editor's.
    moves as (
        select method, return_id, item, change, {% for line in lines -%} to_{{ line }}, {% endfor %}
        from imputed_moves
        union all
        select method, return_id, item, change, {% for line in lines -%} to_{{ line }}, {% endfor %}
        from edited_moves
        cross join methods
    ),

    -- Hinkins and Scheuren, Exhibit 2, the change amounts: what a line received, less what left it.
    net_moves as (
        select
            method,
            return_id,
            {% for line in lines -%}
                sum(
                    cast(to_{{ line }} as decimal(18, 2))
                    - case when item = '{{ line }}' then change else 0 end
                ) as net_{{ line }},
            {% endfor %}
        from moves
        group by method, return_id
    ),

    statuses as (
        select
            method,
            return_id,
            case
                when bool_and(imputation_status = 'imputed') then 'imputed' else 'no_donor'
            end as status
        from donors
        group by method, return_id
    ),

    -- Exhibit 2, the final amounts: original plus change. The totals stay as they were.
    final_amounts as (
        select
            method,
            return_id,
            weight,
            minor_industry,
            size_class,
            coalesce(status, 'observed') as imputation_status,
            {% for total, parts in totals.items() -%}
                {{ total }},
                {% for line in parts -%}
                    cast_to_type(
                        {{ line }} + coalesce(net_{{ line }}, 0), {{ line }}
                    ) as {{ line }},
                    {{ line }} as original_{{ line }},
                {% endfor %}
            {% endfor %}
        from returns
        cross join methods
        left join net_moves using (method, return_id)
        left join statuses using (method, return_id)
    )

select *
from final_amounts
