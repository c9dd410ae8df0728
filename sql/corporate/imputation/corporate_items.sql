{% set donor_years = var("corporate_donor_years") %}
{% if donor_years not in ["current", "prior", "both"] %}
    {% do exceptions.raise_compiler_error(
        "The var corporate_donor_years must be 'current', 'prior' or 'both'."
    ) %}
{% endif %}

with
    items as (select * from {{ ref("corporate_groups") }}),

    returns as (select * from {{ ref("corporate_returns") }}),

    edits as (select * from {{ ref("stg_corporate_edits") }}),

    -- Hinkins and Scheuren, Exhibit 2: the change Y is all that the editor moved out of the item.
    changes as (
        select return_id, item, sum(amount) as change, sum(abs(amount)) as moved
        from edits
        group by return_id, item
    ),

    -- Czajka, step 4: unedited items are imputed, and the edited ones of Group B are the donors.
    roles as (
        select
            return_id,
            item,
            item_set,
            item_group,
            original,
            total,
            cast_to_type(change, original) as change,
            cast_to_type(moved, original) as moved,
            is_current and change is null as needs_imputing,
            item_group = 'B' and change is not null
            {% if donor_years == "current" -%} and is_current
            {% elif donor_years == "prior" -%} and not is_current
            {% endif -%} as may_donate
        from items
        inner join returns using (return_id)
        left join changes using (return_id, item)
    )

select *
from roles
