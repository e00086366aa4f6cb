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
  channel_minutes, channels, finite_minutes, finite]
properties:
  results_dir:
    description: The folder for the tables, certificates, logs and checkpoints. Write the name
      without braces or line breaks, and do not start it with a dash.
    type: string
    pattern: &folder '^[^-{}\n][^{}\n]*$'
  figures_dir:
    description: The folder for the figures and the typeset tables. If it is empty, they go to
      `paper_figures`, or to `figures` in `results_dir` once you override `results_dir` or a setting
      that changes a result. Write the name without braces or line breaks, and do not start it with
      a dash.
    type: string
    pattern: '^([^-{}\n][^{}\n]*)?$'
  published_dir:
    description: The folder, relative to `results_dir`, into which the target `publish` copies the
      checked results. Write the name without braces or line breaks, and do not start it with a
      dash.
    type: string
    pattern: *folder
  default_targets:
    description: The targets that are built when the command names none.
    type: array
    minItems: 1
    items:
      type: string
      enum: [cells, table, upper, laws, lower, figures, paper, frontier, channels, finite, verify]
  miniature:
    description: If true, the summary and the figures say that this is a small trial run with weak
      bounds. It changes no result.
    type: boolean
  max_threads:
    description: The largest number of threads that one job may use. Fewer threads need less memory.
    type: integer
    minimum: 1
    maximum: 1024
  max_runtime:
    description: On a cluster, the time limit of the partition in minutes. No job asks for more. 0
      means that there is no limit.
    type: integer
    minimum: 0

  n_max:
    description: The largest block length n in the table of cells C_{n,k}.
    type: integer
    minimum: 1
    maximum: 40
  sum_max:
    description: Every cell with n <= `n_max` and n + k <= `sum_max` is computed. Cells that no
      setting asks for are bounded by the paper's lemmas.
    type: integer
    minimum: 2
  band_n_min:
    description: The smallest n of the band, which is a further set of computed cells with k close
      to n.
    type: integer
    minimum: 1
  band_n_max:
    description: The largest n of the band. The band stops at `n_max` in any case.
    type: integer
    minimum: 0
  band_depth:
    description: The band holds the cells with k from n - `band_depth` to n - 1.
    type: integer
    minimum: 0
  extra_cells:
    description: More cells to compute, as pairs [n, k]. It is an error to list an entry with n
      above `n_max`, but the default entry is dropped if you lower `n_max` below it.
    type: array
    items: &cell {type: array, minItems: 2, maxItems: 2, items: {type: integer, minimum: 0}}
  long_cells:
    description: More cells to compute, as pairs [n, k] in which n may exceed `n_max`. The table and
      the upper bound then use block lengths up to the largest such n.
    type: array
    items: *cell
  tolerance:
    description: The largest gap allowed between the lower and upper bounds on a cell, in bits per
      block.
    type: number
    exclusiveMinimum: 0
  solver:
    description: The implementation of the Blahut-Arimoto algorithm for every cell. `auto` chooses
      between `lno` and `sparse` for each cell, by the expected time and memory.
    type: string
    enum: [auto, lno, sparse, algorithm1, algorithm4]
  checkpoint_seconds:
    description: The time between two checkpoints of a job that can resume, in seconds.
    type: number
    minimum: 0
  local_seconds:
    description: A cell that is expected to take fewer seconds than this is not submitted to a
      cluster, and a check that short does not get a job of its own.
    type: number
    minimum: 0

  upper_points:
    description: The paper's upper bound is evaluated at each d that is a multiple of 1 /
      `upper_points`.
    type: integer
    minimum: 2
    maximum: 2000
  constant_d:
    description: The constant c in `upper_constant.csv` is computed at this d, so that C(d) <= c
      (1-d) from this d on.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1

  lower_d:
    description: The deletion probabilities at which the paper's lower bound is computed, as in its
      Table 2.
    type: array
    minItems: 1
    uniqueItems: true
    items: &d {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  poisson_lambda:
    description: The mean λ of the Poisson repeat channel on which the paper's heuristic searches
      for a run-length distribution. Its rate gives a lower bound on C(d)/(1-d) for every d.
    type: number
    exclusiveMinimum: 0
  geometric_lambda:
    description: The mean λ of the Poisson repeat channel on which the best geometric run-length
      distribution is evaluated, as a baseline.
    type: number
    exclusiveMinimum: 0
  seed:
    description: The random seed of the basin hopping in the paper's heuristic.
    type: integer
    minimum: 0
  search_span:
    description: The search uses input runs of up to `search_span` / (1-d) bits, or `search_span` /
      λ bits. The longest run thus leaves this many output bits on average.
    type: number
    minimum: 20
    maximum: 500
  search_hops:
    description: The number of basin hops after the first local search.
    type: integer
    minimum: 0
  search_iterations:
    description: The number of Blahut-Arimoto iterations for each pair of a penalty Delta and a mean
      run length L0 that the search tries. The best pair gets ten times as many.
    type: integer
    minimum: 1

  frontier_d:
    description: The deletion probabilities at which the target `frontier` optimises its input and
      output distributions. Setting it drops the entries at other d that the lists below have by
      default, and sets `frontier_step` to 0 unless you set that too.
    type: array
    minItems: 1
    uniqueItems: true
    items: *d
  frontier_step:
    description: Unless this is 0, the frontier has more points, at 0.001 to 0.009, at each multiple
      of 0.01, and between those until C(d)/(1-d) falls by about this much from one point to the
      next. At such a point the distributions found at the nearest values of `frontier_d` are
      evaluated again.
    type: number
    minimum: 0
  frontier_lambdas:
    description: The means λ of the Poisson repeat channels on which the rate given by Theorem 4 of
      Drinea and Mitzenmacher is maximised by gradient ascent over the run-length distribution.
    type: array
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0}
  ascent_iterations:
    description: The number of L-BFGS iterations in each gradient ascent on Theorem 4.
    type: integer
    minimum: 1
  frontier_upper:
    description: The upper bounds from a Markov output distribution (the method `stationary`). There
      is one for each entry, and one for each other d of `frontier_d` up to 0.72. The bound at 0.72
      extends to every larger d. Sizes that an entry does not give follow a default rule in d. An
      empty list turns the method off.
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
          description: If true, this method is not run at this d.
          type: boolean
        m:
          description: The memory of the output distribution, in output bits. It needs a `window` of
            at least m/(1-d). Each further bit doubles the time.
          type: integer
        flip:
          description: The probability that a bit differs from the one before it, in the Markov
            chain that stands for the output from beyond the window. Any value gives a valid bound.
          type: number
        fit_window:
          description: The number of input bits in the window on which the output distribution is
            optimised. Raising it usually gains the most. Each further bit doubles the time and the
            memory.
          type: integer
        window:
          description: The number L of input bits in the window on which the bound is evaluated. A
            longer window loses less to the unknown input beyond it, and 2 to 4 bits more than
            `fit_window` are enough. Each further bit doubles the time and the memory.
          type: integer
        iterations:
          description: The largest number of iterations of that optimisation.
          type: integer
          minimum: 1
        r:
          description: The number of output bits from beyond the window that the bound keeps track
            of; 4 is enough. Each further bit doubles the memory. If an entry gives the five other
            sizes and omits `r`, then `r` is 0.
          type: integer
  frontier_general:
    description: The upper bounds by the method of `bdc capacity` (the method `general`). There is
      one for each entry, and one for each other d of `frontier_d` up to 0.35. An empty list turns
      the method off.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d: *entry_d
        skip: *skip
        minutes:
          description: The approximate time for this bound on two cores, in minutes.
          type: number
  frontier_lower:
    description: The lower bounds from a Markov source of bits (the method `finite-state`). There is
      one for each entry, and one for each other d of `frontier_d` up to 0.74. Sizes that an entry
      does not give follow a default rule in d. An empty list turns the method off.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d: *entry_d
        skip: *skip
        block:
          description: The length of the input blocks that are all enumerated to bound H(Y|X). With
            longer blocks the source is optimised for a tighter bound. Each further bit triples the
            time.
          type: integer
        contexts:
          description: The largest number of contexts of the source, a context being a pattern of
            repeats and changes in the latest input bits. There is little gain past 200, and the
            time grows as the square.
          type: integer
        effort:
          description: How far likely input blocks are extended beyond `block` bits, which tightens
            the bound. The time grows about as effort^0.6.
          type: number
  frontier_runs:
    description: The lower bounds from a Markov source of run lengths (the method `runs`). There is
      one for each entry, and one for each other d of `frontier_d` above 0.74. Sizes that an entry
      does not give follow a default rule in d. An empty list turns the method off.
    type: array
    items:
      type: object
      additionalProperties: false
      required: [d]
      properties:
        d:
          description: The deletion probability. The value 1 stands for the Poisson repeat channel,
            whose rate gives a lower bound on C(d)/(1-d) for every d.
          type: number
          exclusiveMinimum: 0
          maximum: 1
        skip: *skip
        symbols:
          description: The number of different run lengths that the source uses.
          type: integer
        steps:
          description: The number of gradient steps in the search for the source.
          type: integer
        seed:
          description: The random seed of the samples that the search draws.
          type: integer
        threshold:
          description: The bound sums over a band of alignments between input and output runs, and
            leaves out the steps of an alignment that are rarer than this. A smaller value gives a
            tighter bound and takes longer.
          type: number
        grid:
          description: The number of points on each axis of the grid on which that sum is bounded.
            The time of the check grows as its square, and the loss falls as its square.
          type: integer

  channel_minutes:
    description: The approximate time for each entry of `channels` on two cores, in minutes, unless
      the entry gives its own.
    type: number
    exclusiveMinimum: 0
  channels:
    description: The channels whose capacity the target `channels` bounds. The fields of an entry
      are named after the flags of `bdc capacity`.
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
          description: The insertion model, which is `davey-mackay` if omitted.
          type: string
          enum: [davey-mackay, gallager]
        deletion: &deletion
          description: The deletion probability, which is 0 if omitted.
          type: number
        insertion: &insertion
          description: The insertion probability, which is 0 if omitted.
          type: number
        substitution: &substitution
          description: The substitution probability, conditional on the symbol being sent. It is 0
            if omitted.
          type: number
        max_insertions: &max_insertions
          description: The largest number of insertions before one input symbol. There is no limit
            if it is omitted.
          type: integer
        max_run: &max_run
          description: The longest run of one symbol (homopolymer) that the input may contain. There
            is no limit if it is omitted.
          type: integer
        minutes:
          description: The approximate time for this channel on two cores, in place of
            `channel_minutes`.
          type: number
          exclusiveMinimum: 0

  finite_minutes:
    description: The approximate time for each point of `finite` on two cores, in
      minutes, unless the entry gives its own.
    type: number
    exclusiveMinimum: 0
  finite:
    description: The points that the target `finite` computes. An entry gives a channel, an error
      probability, lengths and numbers of reads, as for `bdc finite`. Each combination is a point.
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
          description: The block error probability, averaged over the codewords.
          type: number
        lengths:
          description: The block lengths, in input symbols.
          type: array
          minItems: 1
          items: {type: integer}
        reads:
          description: How many times each codeword is read, each from 1 to 8. The default is `[1]`.
          type: array
          minItems: 1
          items: {type: integer}
        minutes:
          description: The approximate time for each point on two cores, in place of
            `finite_minutes`.
          type: number
          exclusiveMinimum: 0
