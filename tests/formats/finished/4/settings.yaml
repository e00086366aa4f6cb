n_max: 4
sum_max: 2
extra_cells: [[4, 2]]
lower_d: [0.3]
poisson_lambda: 3
geometric_lambda: 3
search_span: 20
search_hops: 0
search_iterations: 5
frontier_d: [0.3]
frontier_step: 0
frontier_lambdas: [3]
ascent_iterations: 5
frontier_upper: [{d: 0.3, m: 3, flip: 0.2, fit_window: 6, window: 7, iterations: 5}]
frontier_general: [{d: 0.3, minutes: 0.001}]
frontier_lower: [{d: 0.3, block: 6, contexts: 4, effort: 0}]
frontier_runs: [{d: 1, symbols: 2, steps: 2, threshold: 1e-4, grid: 6}]
channel_minutes: 0.001
channels: [{alphabet: 2, deletion: 0.1}]
finite_minutes: 0.005
finite: [{alphabet: 2, deletion: 0.1, error: 0.1, lengths: [12], reads: [1, 2]}]
