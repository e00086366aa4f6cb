$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of the workflow. config.yaml holds the defaults. After changing
  either file, run docs/reference/make_settings.py to bring the manual up to date.
type: object
additionalProperties: false
required: [results_dir, figures_dir, published_dir, default_targets, miniature, max_threads,
  max_runtime, n_max, sum_max, band_n_min, band_n_max, band_depth, extra_cells, long_cells,
  tolerance, solver, checkpoint_seconds,
  local_seconds, upper_points, constant_d, lower_d, poisson_lambda, geometric_lambda, seed,
  search_span, search_hops, search_iterations, frontier_d, frontier_lambdas, ascent_iterations,
  frontier_step, frontier_upper, frontier_general, frontier_lower, frontier_runs,
  channel_minutes, channels, finite_minutes, finite, pools]
properties:
  results_dir:
    description: The folder for the tables, certificates, logs and checkpoints. Write it without
      braces, line breaks or a leading dash.
    type: string
    pattern: &folder '^[^-{}\n][^{}\n]*$'
  figures_dir:
    description: The folder for the figures, without braces, line breaks or a leading dash. Empty
      means `paper_figures`, or for an experiment `figures` in `results_dir`.
    type: string
    pattern: '^([^-{}\n][^{}\n]*)?$'
  published_dir:
    description: Where `publish` writes, relative to `results_dir`, without braces, line breaks or a
      leading dash.
    type: string
    pattern: *folder
  default_targets:
    description: The targets of a command that names none.
    type: array
    minItems: 1
    items:
      type: string
      enum: [cells, table, upper, laws, lower, figures, paper, frontier, channels, finite, pools,
        verify]
  miniature:
    description: Labels the summary and the figures as a trial with weak bounds.
    type: boolean
  max_threads:
    description: The most threads of one job. Fewer need less memory.
    type: integer
    minimum: 1
    maximum: 1024
  max_runtime:
    description: The time limit of a cluster's partition in minutes, or 0 for none.
    type: integer
    minimum: 0

  n_max:
    description: The largest block length n.
    type: integer
    minimum: 1
    maximum: 40
  sum_max:
    description: Cells with n + k up to this are computed.
    type: integer
    minimum: 2
  band_n_min:
    description: The smallest n of the band, which adds cells with k near n.
    type: integer
    minimum: 1
  band_n_max:
    description: Its largest n, unless `n_max` is less.
    type: integer
    minimum: 0
  band_depth:
    description: The largest n - k in the band.
    type: integer
    minimum: 0
  extra_cells:
    description: More cells [n, k]. Above `n_max`, yours are refused and the default is dropped.
    type: array
    items: &cell {type: array, minItems: 2, maxItems: 2, items: {type: integer, minimum: 0}}
  long_cells:
    description: More cells [n, k], also above `n_max`. The table then extends to the longest.
    type: array
    items: *cell
  tolerance:
    description: The largest gap between a cell's bounds, in bits per block.
    type: number
    exclusiveMinimum: 0
  solver:
    description: The Blahut-Arimoto implementation. `auto` is `lno`, the fastest.
    type: string
    enum: [auto, lno, sparse, algorithm1, algorithm4]
  checkpoint_seconds:
    description: The time between checkpoints.
    type: number
    minimum: 0
  local_seconds:
    description: A shorter cell is not submitted to a cluster, and a shorter check has no job of its
      own.
    type: number
    minimum: 0

  upper_points:
    description: The upper bound is evaluated at the multiples of 1 / `upper_points`.
    type: integer
    minimum: 2
    maximum: 2000
  constant_d:
    description: The bound C(d) <= c (1-d) in `upper_constant.csv` holds from this d on.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1

  lower_d:
    description: The deletion probabilities of Table 2.
    type: array
    minItems: 1
    uniqueItems: true
    items: &d {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  poisson_lambda:
    description: The mean λ of the Poisson repeat channel for the paper's heuristic.
    type: number
    exclusiveMinimum: 0
  geometric_lambda:
    description: The same for the geometric baseline.
    type: number
    exclusiveMinimum: 0
  seed:
    description: The seed of the heuristic's basin hopping.
    type: integer
    minimum: 0
  search_span:
    description: The mean number of output bits of the longest input run in the search.
    type: number
    minimum: 20
    maximum: 500
  search_hops:
    description: The basin hops after the first local search.
    type: integer
    minimum: 0
  search_iterations:
    description: The Blahut-Arimoto iterations for each penalty Delta and mean run length L0. The
      best pair gets ten times as many.
    type: integer
    minimum: 1

  frontier_d:
    description: Where the distributions are optimised. Setting it drops the default entries at
      other d from the lists below, and resets `frontier_step` to 0 unless you set that too.
    type: array
    minItems: 1
    uniqueItems: true
    items: *d
  frontier_step:
    description: Unless 0, adds the points 0.001 to 0.009, the multiples of 0.01, and more until
      C(d)/(1-d) falls by about this much between neighbours.
    type: number
    minimum: 0
  frontier_lambdas:
    description: The Poisson means λ at which gradient ascent maximises the rate of Theorem 4.
    type: array
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0}
  ascent_iterations:
    description: The L-BFGS iterations of each ascent.
    type: integer
    minimum: 1
  frontier_upper:
    description: Entries for the upper bounds by the method `stationary`.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d: &entry_d
          description: The deletion probability.
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        skip: &skip
          description: Leaves out this d.
          type: boolean
        m:
          description: The output distribution's memory in bits, at most `window` (1-d). Each
            doubles the time.
          type: integer
        flip:
          description: The flip probability of the Markov chain that stands for the output beyond
            the window. Any value is valid.
          type: number
        fit_window:
          description: The input bits on which the distribution is optimised. It usually gains the
            most. Each doubles the time and memory.
          type: integer
        window:
          description: The input bits L on which the bound is evaluated; `fit_window` plus 2 to 4 is
            enough. Each doubles the time and memory.
          type: integer
        iterations:
          description: The most iterations of the optimisation.
          type: integer
          minimum: 1
        r:
          description: The output bits tracked beyond the window; 4 is enough. Each doubles the
            memory. It defaults to 0 if the five other sizes are given.
          type: integer
  frontier_general:
    description: Entries for the upper bounds by the method `general`.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d: *entry_d
        skip: *skip
        minutes:
          description: The approximate time on two fast cores.
          type: number
  frontier_lower:
    description: Entries for the lower bounds by the method `finite-state`.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d: *entry_d
        skip: *skip
        block:
          description: The bits of the input blocks enumerated to bound H(Y|X). Each tightens the
            bound and triples the time.
          type: integer
        contexts:
          description: The most patterns of recent repeats and changes that the source
            distinguishes. Little is gained past 200, and the time grows as the square.
          type: integer
        effort:
          description: How far likely blocks are extended beyond `block`. The time grows as
            effort^0.6.
          type: number
  frontier_runs:
    description: Entries for the lower bounds by the method `runs`.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d:
          description: The deletion probability, or 1 for the Poisson repeat channel.
          type: number
          exclusiveMinimum: 0
          maximum: 1
        skip: *skip
        symbols:
          description: The number of different run lengths.
          type: integer
        steps:
          description: The gradient steps of the search.
          type: integer
        seed:
          description: The seed of its samples.
          type: integer
        threshold:
          description: Rarer steps of an alignment are left out. Smaller is tighter and slower.
          type: number
        grid:
          description: The points on each axis of the proof's grid. The time grows, and the loss
            falls, as its square.
          type: integer

  channel_minutes:
    description: The approximate time for each channel on two fast cores.
    type: number
    exclusiveMinimum: 0
  channels:
    description: The channels of the target `channels`.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [alphabet]
      properties:
        alphabet: &alphabet
          description: The number of input symbols.
          type: integer
        model: &model
          description: The insertion model; by default `davey-mackay`.
          type: string
          enum: [davey-mackay, gallager]
        deletion: &deletion
          description: The deletion probability; by default 0.
          type: number
        insertion: &insertion
          description: The insertion probability; by default 0.
          type: number
        substitution: &substitution
          description: The substitution probability, given that the symbol is sent; by default 0.
          type: number
        max_insertions: &max_insertions
          description: An optional limit on the insertions before one symbol.
          type: integer
        max_run: &max_run
          description: An optional limit on the input's runs.
          type: integer
        minutes:
          description: Replaces `channel_minutes`.
          type: number
          exclusiveMinimum: 0

  finite_minutes:
    description: The approximate time for each point on two cores.
    type: number
    exclusiveMinimum: 0
  finite:
    description: The points of the target `finite`, one for each length and number of reads.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [alphabet, error, lengths]
      properties:
        alphabet: *alphabet
        model: *model
        deletion: *deletion
        insertion: *insertion
        substitution: *substitution
        max_insertions: *max_insertions
        max_run: *max_run
        error:
          description: The average block error probability.
          type: number
        lengths:
          description: The block lengths, in input symbols.
          type: array
          minItems: 1
          items: {type: integer}
        reads:
          description: The numbers of reads, from 1 to 8; by default `[1]`.
          type: array
          minItems: 1
          items: {type: integer}
        minutes:
          description: Replaces `finite_minutes`.
          type: number
          exclusiveMinimum: 0
  pools:
    description: The pools of the targets `finite` and `pools`, in the terms of `bdc pool`.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [alphabet, length, strands, depths, error, max_reads, minutes]
      properties:
        alphabet: *alphabet
        model: *model
        deletion: *deletion
        insertion: *insertion
        substitution: *substitution
        max_insertions: *max_insertions
        max_run: *max_run
        length:
          description: The symbols of a strand.
          type: integer
        strands:
          description: The number of strands.
          type: integer
        depths:
          description: The mean numbers of reads of a strand.
          type: array
          minItems: 1
          items: {type: number}
        dispersion:
          description: That of the coverage; by default 0.
          type: number
        error:
          description: The error probability of the whole pool.
          type: number
        max_reads:
          description: The most reads of a strand that are decoded together.
          type: integer
          minimum: 1
        minutes:
          description: The approximate time on two cores.
          type: number
          exclusiveMinimum: 0
