with
    items as (select * from {{ ref("corporate_groups") }}),

    subsample as (select * from {{ ref("corporate_subsample") }}),

    -- Czajka, steps 1 to 3: the editors read Group A and the subsample of Group B.
    -- A return of an earlier year is not drawn: it is here because it was edited.
    design as (
        select items.*, item_group = 'A' or coalesce(is_sampled, true) as to_edit
        from items
        left join subsample using (return_id)
    )

select *
from design
