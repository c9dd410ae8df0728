select * from {{ ref("corporate_corrected") }} where failed_edits is not null
