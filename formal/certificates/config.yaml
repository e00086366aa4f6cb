# Finds the two certificates of this folder. From an empty folder:
#   bdc reproduce frontier --configfile config.yaml
# They appear in results/certificates/stationary/.
figures_dir: results/figures
frontier_d: [0.5, 0.65]
frontier_step: 0
frontier_lambdas: []
frontier_lower: []
frontier_runs: []
frontier_upper:
  - {d: 0.5, m: 8, flip: 0.24, fit_window: 15, window: 17, iterations: 150, r: 4}
  - {d: 0.65, m: 7, flip: 0.26, fit_window: 16, window: 17, iterations: 60, r: 4}
