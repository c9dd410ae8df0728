-- Rounding the protected lines to dollars can move the limit on line 26 by up to 3.
-- The published steps 6 and 8 do not keep lines 4 and 21 true.
select *
from {{ ref("schedule_a_residuals") }}
where
    imputation_status = 'imputed'
    and (
        line_16 = 0 and line_24 = 0 and abs(line_26) <= 3 and form_1040 = 0
        {% if var("schedule_a_formulas") == "form" %} and line_4 = 0 and line_21 = 0{% endif %}
    )
    is not true
