"""The longer texts of `--help`."""

OVERVIEW = """\
Certified bounds on the capacity C(d) of the binary deletion channel, which deletes
each bit with probability d. "The paper" is Rubinstein and Con, arXiv 2305.07156, and
"Theorem 4" is that of Drinea and Mitzenmacher (2007), which the paper uses.

A number may be written as 0.5, 1/2 or 50%. The exit status is 0 on success, 1 if a
check or a job fails, and 2 if the input is invalid. Progress goes to standard error,
as do the names of the certificates with --json or --format.

Several values after a flag give every combination, and each takes the --minutes.
With --output DIR, the same command resumes a run that was stopped, and a better
certificate that lies in DIR is checked and used. --digits rounds the error
probabilities of `bdc finite --bits` to significant digits.

A command replaces the file that a flag names as its output, unless that is also one of
its inputs. It follows a symbolic link, and writes into a pipe or a device. In a folder
of results it replaces only its own certificates, tables and by-products.
"""

BOUNDS = """\
Look up our best published bounds on C(d). The method of each bound is one of

  general        either bound, by the method of `bdc capacity`
  stationary     an upper bound from a Markov output distribution
  blocks         an upper bound from the capacities of short blocks, as in the paper
  finite-state   a lower bound from a Markov source of bits
  runs           a lower bound from a Markov source of run lengths
  Theorem 4      a lower bound from independent run lengths

"at d = x" marks a bound that was proved at x and extended to your d, since C(d)/(1-d)
does not increase; "at lambda" one from the Poisson repeat channel. A "small step" is a
proved move the other way. "your" marks a certificate from --results, which is checked
first; those of cells are not used. A d such as 0.15000000000000002 is taken for 0.15.
"""

CERTIFY = """\
Find and prove lower and upper bounds on C(d) at one d. The sizes fit the minutes, the
threads and half of the memory. A message says if a published bound is better.

The upper bound is `general` up to d = 0.35, then `stationary`, and past 0.72 extended
from there. The lower bound is `general` up to 0.03, then from a Markov source, and past
0.99 from the Poisson repeat channel. Below 1e-8 they are 1 - d and 1 - h(d).
"""

VERIFY = """\
Check certificates and tables. Each certificate is proved again from its witness, and
each row of each table is derived from the certificates, so give the two together.

With --strict, exit status 0 says that every bound under the paths is proved, or is
labelled as sampled and has passed its statistical test. The risk of a sampled bound is
that of a certificate made in good faith. No figure is read.

  bdc verify table.tex --published --strict   your table, against our certificates
  bdc verify --published 0.05                 what `bdc bounds 0.05` says
  bdc verify --published                      all that we ship: 2 CPU-hours and 10 GB
"""

CAPACITY = """\
Find and prove lower and upper bounds on the capacity of any memoryless channel. Inserted
symbols are uniform. A paper that gives the unconditional substitution rate P has
S = P / (1 - I - D). Bursts and states are for `bdc finite` and `bdc pool`.

  davey-mackay   insert a symbol with probability I and start again; otherwise delete
                 the input symbol, with probability D, or send it, with 1 - I - D
  gallager       delete it with probability D, replace it by two uniform symbols with
                 probability I, or send it
  a table        gives each input symbol the probabilities or counts of its output
                 strings. Each character is one symbol, and "" is a deletion:
                 {"0": {"": 0.1, "0": 0.8, "?": 0.1}, "1": {"": 0.1, "1": 0.8, "?": 0.1}}
  a matrix       is a table in CSV, with a row for each symbol sent and a column for
                 each output. A deletion is the column headed `deleted`.
"""

FINITE = """\
Bound the best error-correcting code of a given length, with one read or several. The
receiver knows where each read begins and ends, and which reads belong together. The
mutual information per symbol is always estimated and bounded from below.

The converse, that no code does better, is proved. So is the achievability bound, that some
code does as well, if a known code gives it. That of a random code, and the bound on the
information, are sampled: each is false with probability at most 1e-9. If the minutes are
too few to sample at EPS, you are told how many it needs.

The default --source is fitted to the channel for one read with independent errors, and is
`uniform` otherwise. A saved source begins in its most probable state, and must obey
--max-run. --burst keeps the mean number of deletions. See `bdc capacity` for the channels.
"""

POOL = """\
Bound the bits per base that a whole pool of DNA strands can hold. Each strand gets a random
number of reads, perhaps none, and they come in no order. The --minutes are for all the depths,
dispersions, numbers of strands and error probabilities together.

The upper bound is proved. It charges for lost strands and the loss of order, but not for
errors. The lower bound is sampled, and is false with probability at most 8e-9. It assumes that
the reads are grouped correctly by their strand, though the groups have no labels.
"""

SIMULATE = """\
Write shuffled reads of your strands, from exactly the channel and the coverage that `bdc pool`
bounds. A title such as `read_7 strand_3` says which strand of the file the read came from.
"""

FIT = """\
Fit a channel to sequencing reads, and estimate what 1, 2, 3 and more reads of a strand are
worth. The files may be FASTA, FASTQ or one sequence a line, compressed or not, and the
references may be an order sheet in CSV or TSV. Reads may have adapters and either orientation,
may cover part of a strand, and need not be matched to their references. Mates count as one read.

The rates of deletion, insertion and substitution, and the probability that a deletion follows
a deletion, are fitted on some of the strands. On others, the command measures the entropy of
the strands and the redundancy that the real reads need, and so the bits per base that are left.

Every figure is an estimate with a standard error, and none is a proved bound.
"""

CELL = """\
Find and prove lower and upper bounds on the capacity C_{n,k} of one block. That channel
takes n bits and keeps k of them, chosen uniformly; the bounds are in bits per block.

All the solvers run the Blahut-Arimoto algorithm. `lno` (loop nest optimisation) stores no
matrix, `sparse` stores its nonzero entries, and the other two are the paper's algorithms,
literal and slow. `auto` is `lno`. The bounds always come from the checker.
"""

RATE = """\
Prove a lower bound on C(d) from your own input distribution. FILE is one of

  run lengths        a table with the columns length and probability, for Theorem 4
  a source of bits   JSON such as {"successor": [[0, 0]], "flip": [0.3]}, or a file
                     from `bdc capacity --save-source`
  a source of runs   JSON such as {"lengths": [2, 7], "transition": [[0.6, 0.4], [0.5, 0.5]]}

In state s the next bit differs from the last with probability flip[s], and the state
becomes successor[s][1] if so, successor[s][0] if not. Row i of the transition has the
distribution of the length after length i.
"""

SEARCH = """\
Find a run-length distribution by the paper's heuristic, and prove its rate. Delta is
the heuristic's penalty for a deleted run, Delta_I the information that is actually
lost when a run is deleted, and L0 the mean run length.
"""

STAGE = "Run one job of the workflow. This is for its rules, and may change in any release."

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
    from bdc_capacity.runner.plan import PARTS

    return _TARGETS.format(parts="".join(f"  {part.name:<10} {part.purpose}\n" for part in PARTS))


def summary(text: str) -> str:
    """Its first sentence."""
    return " ".join(text.split()).partition(". ")[0].removesuffix(".")
