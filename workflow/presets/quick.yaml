# Every stage, in miniature. It writes only under results/quick/.
results_dir: results/quick
default_targets: [paper, frontier, channels, finite, verify]
miniature: true

n_max: 17
sum_max: 14
band_n_min: 12
band_n_max: 13
band_depth: 2
extra_cells: [[15, 7], [16, 8], [17, 8], [17, 16]]

lower_d: [0.1, 0.3, 0.5, 0.7]
search_hops: 0
search_iterations: 100

frontier_d: [0.1, 0.3, 0.5, 0.7]
frontier_lambdas: [0.19]
ascent_iterations: 200
frontier_upper:
  - {d: 0.1, m: 7, flip: 0.35, fit_window: 11, window: 13, iterations: 40}
  - {d: 0.3, m: 6, flip: 0.2, fit_window: 13, window: 16, iterations: 40}
  - {d: 0.5, m: 5, flip: 0.2, fit_window: 15, window: 18, iterations: 30}
  - {d: 0.7, m: 4, flip: 0.27, fit_window: 11, window: 13, iterations: 20, r: 3}
frontier_general:
  - {d: 0.1, minutes: 0.01}
  - {d: 0.3, skip: true}
frontier_lower:
  - {d: 0.1, block: 13, contexts: 16, effort: 0}
  - {d: 0.3, skip: true}
  - {d: 0.5, block: 15, contexts: 40, effort: 1e6}
  - {d: 0.7, skip: true}
frontier_runs:
  - {d: 1, symbols: 4, steps: 20, threshold: 1e-6, grid: 12}

channel_minutes: 0.02
channels:
  - {alphabet: 4, deletion: 0.1}
  - {alphabet: 4, deletion: 0.01, insertion: 0.01, substitution: 0.01, max_run: 3}

finite_minutes: 0.02
finite:
  - {alphabet: 4, deletion: 0.1, error: 0.05, lengths: [20, 40]}
  - {alphabet: 4, deletion: 0.1, error: 0.05, lengths: [20], reads: [3]}
pools:
  - {alphabet: 4, deletion: 0.1, length: 20, strands: 1000, depths: [1, 4], error: 0.05,
     max_reads: 2, minutes: 0.004}
