"""The longer texts of `--help`."""

OVERVIEW = """\
Certified bounds on the capacity C(d) of the binary deletion channel, which deletes
each bit with probability d.

C_{n,k} is the capacity, in bits per block, of the channel that takes n bits and
keeps k of them, chosen uniformly. Mixtures of these bound C(d) from above.

"The paper" is Rubinstein and Con, arXiv 2305.07156. "Theorem 4" is that of Drinea
and Mitzenmacher (2007), which the paper uses. It bounds C(d) from below by the rate
of an input whose run lengths are drawn independently from one distribution.
"""

CELL = """\
Find and prove lower and upper bounds on C_{n,k}: the capacity, in bits per block, of
the channel that takes n bits and keeps k of them, chosen uniformly. The solvers are
the paper's: `lno` (loop nest optimisation) stores no matrix, and `sparse` stores only
its entries that are not 0.
"""

METHODS = """\
The method of each bound is one of

  general        either bound from the method of `bdc capacity`, which serves any channel
  stationary     an upper bound from a Markov output distribution
  blocks         an upper bound from the capacities of short blocks, as in the paper
  finite-state   a lower bound from a Markov source of bits
  runs           a lower bound from a Markov source of run lengths
  Theorem 4      a lower bound from independent run lengths, by Drinea and Mitzenmacher

"at d = x" marks a bound that was proved at x and extended to your d, since C(d)/(1-d)
does not increase; "at lambda" one from the Poisson repeat channel. A "small step" is a
proven move the other way. "your" marks a certificate of your own.
"""

BOUNDS = f"""\
Our best bounds on the capacity C(d), at once, from the published results.

{METHODS}"""

CERTIFY = f"""\
Find and prove lower and upper bounds on C(d) at your value of d. With --output, a run
that is stopped keeps any bound that it has finished, and the same command resumes it.

{METHODS}"""

CAPACITY = """\
Find and prove lower and upper bounds on the capacity of a channel that deletes, inserts
and substitutes. Inserted symbols are uniform. S is conditional on the symbol being sent:
a symbol that is sent becomes one of the others with probability S. A paper that gives
the unconditional rate P has S = P / (1 - I - D).

  davey-mackay   insert a symbol with probability I and start again; otherwise delete
                 the input symbol, with probability D, or send it, with 1 - I - D
  gallager       delete it with probability D, replace it by two uniform symbols with
                 probability I, or send it
  a table        gives each input symbol the probabilities or counts of its output
                 strings. Each character is one symbol, and "" is a deletion:
                 {"0": {"": 0.1, "0": 0.8, "?": 0.1}, "1": {"": 0.1, "1": 0.8, "?": 0.1}}
  a matrix       is a table in CSV, with a row for each symbol sent and a column for
                 each output. A deletion is the column headed `deleted`.

The answer says which channel was read, and where its certificates are. With --output, a
run that is stopped keeps any bound that it has finished. In a sweep, --minutes is the
time for each channel.
"""

FINITE = """\
Bound the best error-correcting code of N symbols, when each codeword is read K times. The
error probability is that of the whole block, averaged over the codewords. The receiver
knows where each read begins and ends, and which reads belong together.

  --error EPS   bounds the bits, and the rate, that such a code can carry
  --bits B      bounds the error probability of a code with 2^B codewords
  always        estimates the mutual information per symbol, and bounds it from below

The converse, that no code does better, is proved. With several reads, --burst or a table
with states, it only counts the possible inputs. The achievability bound, that some code
does as well, and the bound on the information are sampled: each is false with probability
at most 1e-9. Sampling takes longer as EPS falls; if the minutes are too few, you are told
how many it needs.

Codewords are drawn from --source. `uniform` keeps --max-run. The default is a source fitted
to the channel for one read with independent errors, and `uniform` otherwise. Several values
after a flag give every combination. See `bdc capacity --help` for the channels.
"""

SEARCH = """\
Find a run-length distribution by the paper's heuristic, and prove its rate. Delta is
the heuristic's penalty for a deleted run, Delta_I the information that is actually
lost when a run is deleted, and L0 the mean run length.
"""

VERIFY = """\
Recompute each certificate from its witness, and derive each row of each table from the
certificates. Files that seem to state no bound are skipped, and counted. With --strict
nothing is guessed: exit 0 then says that every bound under the paths was proved.

  bdc verify table.tex --published --strict   your table, against the certificates that we ship
  bdc verify --published 0.05                 what `bdc bounds 0.05` says
  bdc verify --published                      all that we ship
"""

RATE = """\
Prove a lower bound on the capacity from your own input. FILE is one of

  a run-length           a table with the columns length and probability; its rate
  distribution           is given by Theorem 4 of Drinea and Mitzenmacher (2007)
  a Markov source        JSON such as {"successor": [[0, 0]], "flip": [0.3]}: in state
                         s the next bit differs from the last with probability flip[s], and
                         the state becomes successor[s][1] if so, successor[s][0] if not
  a source of runs       JSON such as {"lengths": [2, 7], "transition": [[0.6, 0.4],
                         [0.5, 0.5]]}: row i has the distribution of the length after length i
"""

_TARGETS = """\
targets of `bdc reproduce`:
  cells      lower and upper bounds, and a certificate, for each C_{{n,k}}
  table      the table of C_{{n,k}}, completed by lemmas
  upper      the paper's upper bound on C(d)
  laws       the run-length distributions
  lower      their rates: the paper's lower bound
  figures    Figure 1, both tables, the heat map and the plot of distributions
{parts}  verify     a check of the paper's run, and of each other part that was built
  publish    verify, then copy the tables and small certificates to published/
  publish_channels   the same for the channels alone
"""

REPRODUCE = """\
Run the workflow in the current folder. Any other flag, such as --resources or
--keep-going, goes to Snakemake with the words that follow it.
"""


def targets() -> str:
    from bdc_capacity.plan.parts import PARTS

    return _TARGETS.format(parts="".join(f"  {part.name:<10} {part.purpose}\n" for part in PARTS))
