# The scenarios of Paquete 2022, Table 7, and two other readings, for studies/paquete.yaml.
input_draws: [0]
random_seed_count: 1
branches:
  - intervention:
      scenario:
        - baseline
        - as_written
        - implied_earnings
        - onset_at_60
        - lower_community_share
        - higher_residential_share
        - no_mci_effects
        - all_supported
        - state_pensions
