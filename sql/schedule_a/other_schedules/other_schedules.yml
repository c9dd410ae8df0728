version: 2

models:
  - name: schedule_e_completed
    description: One row a return with a Schedule E, filed or imputed.
    data_tests:
      - duckdeck.all_filled:
          arguments:
            columns: &schedule_e_net
              [e_rental_income, e_rental_loss, e_partnership_income, e_partnership_loss,
               e_estates_and_trusts]
      - duckdeck.parts_add_up:
          arguments: {parts: *schedule_e_net, total: schedule_e_net}
          config: {where: imputation_status = 'imputed'}

  - name: schedule_ca_subtractions
    description: One row a return with Schedule CA subtractions, filed or imputed.
    data_tests:
      - duckdeck.all_filled:
          arguments:
            columns: &ca_subtractions
              [ca_sub_state_refund, ca_sub_unemployment, ca_sub_social_security, ca_sub_other]
      - duckdeck.parts_add_up:
          arguments: {parts: *ca_subtractions, total: ca_subtractions}
          config: {where: imputation_status = 'imputed'}

  - name: schedule_ca_additions
    description: One row a return with Schedule CA additions, filed or imputed.
    data_tests:
      - duckdeck.all_filled:
          arguments:
            columns: &ca_additions [ca_add_bond_interest, ca_add_depreciation, ca_add_other]
      - duckdeck.parts_add_up:
          arguments: {parts: *ca_additions, total: ca_additions}
          config: {where: imputation_status = 'imputed'}

  - name: schedule_ca_deductions
    description: One row a return with Schedule CA deductions, filed or imputed.
    data_tests:
      - duckdeck.all_filled:
          arguments:
            columns: &ca_deductions [ca_ded_federal, ca_ded_state_tax, ca_ded_other]
      - duckdeck.parts_add_up:
          arguments: {parts: *ca_deductions, total: ca_deductions}
          config: {where: imputation_status = 'imputed'}
