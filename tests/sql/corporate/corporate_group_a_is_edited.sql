-- Group A is never imputed.
select * from {{ ref("corporate_items") }} where item_group = 'A' and needs_imputing
