# The paper's run, and the defaults of the commands.
# workflow/schemas/config.schema.yaml describes every key.
results_dir: results
# Empty is paper_figures for a run with the settings of this file, or else figures/ in results_dir.
figures_dir: ""
# Where the target publish writes, seen from results_dir.
published_dir: published
default_targets: [paper]
miniature: false
max_threads: 16
# On a cluster, the partition's time limit in minutes. 0 is no limit.
max_runtime: 0

# Cells: n <= 28 with n + k <= 39, and k = n-3..n-1 for n = 18..24.
n_max: 28
sum_max: 39
band_n_min: 18
band_n_max: 24
band_depth: 3
# The paper does not list this cell, but its Table 1 cannot be reached without it.
# Cells of this list that are past n_max drop out.
extra_cells: [[22, 18]]
# Cells past n_max. The table then goes on to the longest.
long_cells: []
tolerance: 0.002
solver: auto
checkpoint_seconds: 30
local_seconds: 5

# The upper-bound curve.
upper_points: 100
constant_d: 0.68

# The search for run-length distributions.
lower_d: [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5,
          0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
poisson_lambda: 0.19
geometric_lambda: 1.79
seed: 0
search_span: 100
search_hops: 2
search_iterations: 200

# The frontier target.
frontier_d: [0.001, 0.003, 0.01, 0.02, 0.03, 0.04, 0.05, 0.07, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3,
             0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
# Unless this is 0, points are added until C/(1-d) falls by about this much from one to the next.
frontier_step: 0.006
frontier_lambdas: [0.1, 0.15, 0.19, 0.25, 0.35]
ascent_iterations: 1500
# Sizes follow a rule in d, but for what these entries say.
frontier_upper:
  - {d: 0.2, m: 12, flip: 0.22, fit_window: 19, window: 21, iterations: 80, r: 1}
  - {d: 0.5, m: 10, flip: 0.21, fit_window: 21, window: 25, iterations: 60, r: 4}
  - {d: 0.72, m: 8, flip: 0.26, fit_window: 22, window: 26, iterations: 50, r: 4}
frontier_general:
  - {d: 0.01, minutes: 0.3}
  - {d: 0.05, minutes: 1.3}
  - {d: 0.1, minutes: 0.8}
  - {d: 0.2, minutes: 2.6}
  - {d: 0.3, minutes: 14}
frontier_lower:
  - {d: 0.45, block: 22, contexts: 250, effort: 2.5e9}
  - {d: 0.5, block: 22, contexts: 400, effort: 1.3e10}
frontier_runs:
  - {d: 1, steps: 600, threshold: 1e-9, grid: 28}

# The channels target. Each point takes about its minutes on two fast cores.
channel_minutes: 0.4
channels:
  - {alphabet: 4, deletion: 0.001}
  - {alphabet: 4, deletion: 0.003}
  - {alphabet: 4, deletion: 0.01}
  - {alphabet: 4, deletion: 0.03}
  - {alphabet: 4, deletion: 0.05}
  - {alphabet: 4, deletion: 0.1, minutes: 1.5}
  - {alphabet: 4, deletion: 0.2}
  - {alphabet: 4, deletion: 0.3, minutes: 1}
  - {alphabet: 4, deletion: 0.4, minutes: 1}
  - {alphabet: 4, deletion: 0.5, minutes: 4}
  - {alphabet: 2, deletion: 0.001, insertion: 0.001, substitution: 0.001}
  - {alphabet: 2, deletion: 0.003, insertion: 0.003, substitution: 0.003}
  - {alphabet: 2, deletion: 0.01, insertion: 0.01, substitution: 0.01}
  - {alphabet: 2, deletion: 0.02, insertion: 0.02, substitution: 0.02}
  - {alphabet: 2, deletion: 0.05, insertion: 0.05, substitution: 0.05}
  - {alphabet: 4, deletion: 0.001, insertion: 0.001, substitution: 0.001}
  - {alphabet: 4, deletion: 0.003, insertion: 0.003, substitution: 0.003}
  - {alphabet: 4, deletion: 0.01, insertion: 0.01, substitution: 0.01, minutes: 3.5}
  - {alphabet: 4, deletion: 0.02, insertion: 0.02, substitution: 0.02}
  - {alphabet: 4, deletion: 0.05, insertion: 0.05, substitution: 0.05, minutes: 5.5}
  - {alphabet: 4, deletion: 0.001, insertion: 0.001, substitution: 0.001, max_run: 3}
  - {alphabet: 4, deletion: 0.003, insertion: 0.003, substitution: 0.003, max_run: 3}
  - {alphabet: 4, deletion: 0.01, insertion: 0.01, substitution: 0.01, max_run: 3}
  - {alphabet: 4, deletion: 0.02, insertion: 0.02, substitution: 0.02, max_run: 3}
  - {alphabet: 4, deletion: 0.05, insertion: 0.05, substitution: 0.05, max_run: 3}
  - {alphabet: 4, deletion: 0.002, insertion: 0.001, substitution: 0.005, minutes: 3}
  - {alphabet: 2, deletion: 0.1, substitution: 0.03, minutes: 4}
  - {alphabet: 2, deletion: 0.01, insertion: 0.01, substitution: 0.01, model: gallager, minutes: 3}
  - {alphabet: 2, insertion: 0.01, max_insertions: 1, minutes: 0.2}
  - {alphabet: 2, insertion: 0.01, model: gallager, minutes: 0.2}

# The finite target. Each point takes about its minutes on two cores.
finite_minutes: 0.6
finite:
  - {alphabet: 2, deletion: 0.05, error: 0.001, lengths: [32, 64, 128, 256]}
  # The points of Morozov and Duman.
  - {alphabet: 2, deletion: 0.2, error: 0.2, lengths: [23, 92, 184]}
  - {alphabet: 2, deletion: 0.2, error: 0.2, lengths: [1472], minutes: 2.5}
  # DNA, at round rates that stand for Illumina reads.
  - {alphabet: 4, deletion: 0.002, insertion: 0.001, substitution: 0.005, error: 0.001,
     lengths: [50, 100, 200]}
  - {alphabet: 4, deletion: 0.002, insertion: 0.001, substitution: 0.005, error: 0.001,
     lengths: [150], minutes: 1}
  - {alphabet: 4, deletion: 0.002, insertion: 0.001, substitution: 0.005, error: 0.001,
     lengths: [150], reads: [2], minutes: 3}
  - {alphabet: 4, deletion: 0.002, insertion: 0.001, substitution: 0.005, error: 0.001,
     lengths: [150], reads: [3], minutes: 2}
  # DNA, at the nanopore rates of Trellis BMA.
  - {alphabet: 4, deletion: 0.02, insertion: 0.017, substitution: 0.022845, error: 0.01,
     lengths: [50, 110, 200]}
  - {alphabet: 4, deletion: 0.02, insertion: 0.017, substitution: 0.022845, error: 0.01,
     lengths: [110], reads: [2], minutes: 3}
  - {alphabet: 4, deletion: 0.02, insertion: 0.017, substitution: 0.022845, error: 0.01,
     lengths: [110], reads: [3, 5], minutes: 2}

# Whole pools, at the same Illumina and nanopore rates.
pools:
  - {alphabet: 4, deletion: 0.002, insertion: 0.001, substitution: 0.005, length: 150,
     strands: 10000, depths: [0.5, 1, 1.5, 2, 3, 4, 6, 10], error: 0.001, max_reads: 3, minutes: 0.6}
  - {alphabet: 4, deletion: 0.02, insertion: 0.017, substitution: 0.022845, length: 110,
     strands: 10000, depths: [0.5, 1, 1.5, 2, 3, 4, 6, 10], error: 0.001, max_reads: 5, minutes: 1.25}
