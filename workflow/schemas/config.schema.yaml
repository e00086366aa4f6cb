$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of the workflow. config.yaml holds the defaults.
type: object
additionalProperties: false
required: [results_dir, figures_dir, published_dir, default_targets, miniature, max_threads,
  max_runtime, n_max, sum_max, band_n_min, band_n_max, band_depth, extra_cells, long_cells,
  tolerance, solver, checkpoint_seconds,
  local_seconds, upper_points, constant_d, lower_d, poisson_lambda, geometric_lambda, seed,
  search_span, search_hops, search_iterations, frontier_d, frontier_lambdas, ascent_iterations,
  frontier_step, frontier_upper, frontier_general, frontier_lower, frontier_runs,
  channel_minutes, channels, finite_minutes, finite]
properties:
  results_dir: &folder
    description: A folder, without braces or line breaks and not starting with a dash.
    type: string
    pattern: '^[^-{}\n][^{}\n]*$'
  figures_dir: *folder
  published_dir: *folder
  default_targets:
    description: What a run without a named target builds.
    type: array
    minItems: 1
    items:
      type: string
      enum: [cells, table, upper, laws, lower, figures, paper, frontier, channels, finite, verify]
  miniature:
    description: Whether the summary and the figures say that this is a small trial run.
    type: boolean
  max_threads: {description: The most threads of one job., type: integer, minimum: 1, maximum: 1024}
  max_runtime:
    description: The most minutes that a job asks a scheduler for; 0 is no limit.
    type: integer
    minimum: 0

  n_max: {description: The longest block of the table., type: integer, minimum: 1, maximum: 40}
  sum_max: {description: Cells with n + k up to this are computed., type: integer, minimum: 2}
  band_n_min: {description: The first n of the band of cells near k = n., type: integer, minimum: 1}
  band_n_max: {description: The last n of that band., type: integer, minimum: 0}
  band_depth: {description: The band holds k = n - band_depth .. n - 1., type: integer, minimum: 0}
  extra_cells:
    description: More cells to compute, as pairs [n, k].
    type: array
    items: &cell {type: array, minItems: 2, maxItems: 2, items: {type: integer, minimum: 0}}
  long_cells:
    description: Cells that may be past n_max. The table and the curve then go on to the longest.
    type: array
    items: *cell
  tolerance: {description: The largest gap of a cell., type: number, exclusiveMinimum: 0}
  solver:
    description: The solver of every cell; auto chooses by cost and memory.
    type: string
    enum: [auto, lno, sparse, algorithm1, algorithm4]
  checkpoint_seconds: {description: The time between checkpoints., type: number, minimum: 0}
  local_seconds:
    description: Cells expected to take less than this are not sent to a cluster, and checks
      that take less are not jobs of their own.
    type: number
    minimum: 0

  upper_points:
    description: The upper-bound curve has a point at each multiple of 1 / upper_points.
    type: integer
    minimum: 2
    maximum: 2000
  constant_d:
    description: The d from which the bound c (1-d) is to hold.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1

  lower_d: &grid
    description: Deletion probabilities, each with its own jobs.
    type: array
    minItems: 1
    uniqueItems: true
    items: &d {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  poisson_lambda:
    description: The Poisson channel whose heuristic law gives the bound for every d.
    type: number
    exclusiveMinimum: 0
  geometric_lambda:
    description: The Poisson channel of the geometric baseline.
    type: number
    exclusiveMinimum: 0
  seed: {description: The seed of the basin hopping., type: integer, minimum: 0}
  search_span:
    description: Laws use runs that leave up to this many bits on average.
    type: number
    minimum: 20
    maximum: 500
  search_hops: {description: Hops after the first local search., type: integer, minimum: 0}
  search_iterations:
    description: Blahut-Arimoto iterations for each (Delta, L0); the best gets ten times as many.
    type: integer
    minimum: 1

  frontier_d: *grid
  frontier_step:
    description: Unless this is 0, the frontier also has points at 0.001 to 0.009, at each multiple of
      0.01, and between those until C/(1-d) falls by about this much from one point to the next. They
      share the witnesses of frontier_d.
    type: number
    minimum: 0
  frontier_lambdas:
    description: The Poisson channels on which Theorem 4 is ascended.
    type: array
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0}
  ascent_iterations: {description: L-BFGS iterations on Theorem 4., type: integer, minimum: 1}
  frontier_upper:
    description: One output code's upper bound for each entry, and for each other d of frontier_d up to
      0.72. Sizes that are not given follow a default rule. An empty list asks for no such bound.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d: *d
        skip: &skip {description: Run no job of this kind at this d., type: boolean}
        m: {description: Output bits that the code looks at., type: integer}
        flip: {description: The flip chance of the nominal continuation., type: number}
        fit_window: {description: The window on which the code is fitted., type: integer}
        window: {description: The window L of the bound., type: integer}
        iterations: {description: The most iterations of the fit., type: integer, minimum: 1}
        r:
          description: Output bits from past the window that are in the state. It is 0 for an entry
            that gives all the other sizes.
          type: integer
  frontier_general:
    description: One upper bound by the general method for each entry, and for each other d of
      frontier_d up to 0.35. An empty list asks for no such bound.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d: *d
        skip: *skip
        minutes: {description: About how long it takes on two cores., type: number}
  frontier_lower:
    description: One bound from a source of bits for each entry, and for each other d of frontier_d up
      to 0.74. Sizes that are not given follow a default rule. An empty list asks for no such bound.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d: *d
        skip: *skip
        block: {description: The block n on which every input is listed., type: integer}
        contexts: {description: The most strings of flips that the source knows., type: integer}
        effort: {description: How far likely inputs are followed past the block., type: number}
  frontier_runs:
    description: One lower bound from a source of runs for each entry, and for each other d of
      frontier_d above 0.74. The entry d = 1 is the Poisson channel, whose bound holds for every d.
      Sizes that are not given follow a default rule. An empty list asks for no such bound.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d: {type: number, exclusiveMinimum: 0, maximum: 1}
        skip: *skip
        symbols: {description: How many run lengths the source has., type: integer}
        steps: {description: The steps of the search., type: integer}
        seed: {description: The seed of the search., type: integer}
        threshold: {description: The band drops the steps that are rarer than this., type: number}
        grid: {description: The points on each axis of the band's grid., type: integer}

  channel_minutes: &minutes
    description: About how long a point of channels takes on two cores, unless it says otherwise.
    type: number
    exclusiveMinimum: 0
  channels:
    description: The points of the target channels, in the terms of bdc capacity.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [alphabet]
      properties:
        alphabet: &alphabet {description: The number of symbols., type: integer}
        model: &model
          {description: How symbols are inserted., type: string, enum: [davey-mackay, gallager]}
        deletion: &deletion {description: The probability of a deletion., type: number}
        insertion: &insertion {description: The probability of an insertion., type: number}
        substitution: &substitution
          {description: The probability that a sent symbol changes., type: number}
        max_insertions: &max_insertions
          {description: The most insertions before a symbol., type: integer}
        max_run: &max_run {description: The longest run of the input., type: integer}
        minutes: *minutes

  finite_minutes:
    description: About how long each length of finite takes on two cores, unless its entry says otherwise.
    type: number
    exclusiveMinimum: 0
  finite:
    description: The curves of the target finite, in the terms of bdc finite.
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
        error: {description: The average error probability of a block., type: number}
        lengths:
          description: The lengths of the codes, in input symbols.
          type: array
          minItems: 1
          items: {type: integer}
        minutes: *minutes
