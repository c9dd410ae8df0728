-- The checks are a model, so that building the design alone does not select this test.
select * from {{ ref("corporate_edit_faults") }}
