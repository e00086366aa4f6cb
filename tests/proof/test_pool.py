"""Each step of docs/proof-pool.md, against listing, exact sums and closed forms."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pytest
from flint import arb, ctx
from reads_truth import bursty, output_distribution
from scipy import stats

from bdc_capacity import BdcError, Channel
from bdc_capacity.proof.claims import Claim, Claims
from bdc_capacity.proof.pool import bounds, rows
from bdc_capacity.proof.pool.bounds import Density, Pool, least_bits, most_bits
from bdc_capacity.proof.reads.certificate import INFORMATION, InformationSubject


def coverage(depth, dispersion):
    if dispersion:
        return stats.nbinom(1 / dispersion, 1 / (1 + dispersion * depth))
    return stats.poisson(depth)


@pytest.mark.parametrize("depth", [0.001, 1, 4.5, 300])
@pytest.mark.parametrize("dispersion", [0, 1e-4, 0.3, 100])
def test_the_numbers_of_reads_have_the_stated_mean_and_variance(depth, dispersion):
    truth = coverage(depth, dispersion)
    assert truth.stats() == pytest.approx((depth, depth + dispersion * depth**2))
    found = [*map(float, bounds.read_probabilities(Pool(2, depth, dispersion, 0.1)))]
    assert found == pytest.approx([*truth.pmf(range(8)), truth.sf(7)], rel=1e-7, abs=1e-50)


@pytest.mark.parametrize("n", [0, 1, 2, 3, 50, 10**6, 10**12])
def test_factorials_are_enclosed(n):
    with bounds.localcontext(bounds.ARITHMETIC), ctx.workprec(300):
        low, high = (arb(str(x)) for x in bounds._log_factorial(n))
        assert low < arb(n + 1).lgamma() < high and high - low < 0.002


@pytest.mark.parametrize("inputs", [2, 7, 4**20])
@pytest.mark.parametrize("strands", [2, 3, 40, 700])
@pytest.mark.parametrize(
    ("depth", "error"), [(1, 1e-3), (3, 0.3), (Fraction(1, 4), 1e-30), (1, 0.999)]
)
def test_the_converse_is_no_less_than_its_theorem_in_exact_arithmetic(
    inputs, strands, depth, error
):
    lost, mass, options = 1 / (1 + Fraction(depth)), -Fraction(str(error)), []  # for dispersion 1
    for n in range(strands + 1):
        mass += math.comb(strands, n) * (1 - lost) ** n * lost ** (strands - n)
        if mass > 0:
            size = math.comb(inputs + n, n) * mass.denominator
            options.append(math.log2(size) - math.log2(mass.numerator))
    found = most_bits(Pool(strands, depth, 1, error), inputs)
    assert min(options) <= found <= min(options) + 1 + 1e-4 * found


@pytest.mark.parametrize("strands", [10**4, 10**6, 10**12])
@pytest.mark.parametrize("depth", [0.5, 4, 25])
def test_the_converse_of_a_large_pool_counts_the_quantile_of_its_read_strands(strands, depth):
    lost = stats.binom(strands, math.exp(-depth))
    # The least n that the theorem allows. The `isf` of older versions of scipy misses it by a few.
    read = strands - bisect_left(range(strands), True, key=lambda x: lost.sf(x) <= 1e-3)
    with ctx.workprec(600):
        ways = arb(4**110 + read + 1).lgamma() - arb(4**110 + 1).lgamma() - arb(read + 1).lgamma()
        excess = most_bits(Pool(strands, depth, 0, 1e-3), 4**110) - Fraction(
            (ways / arb(2).log()).str(30, radius=False)
        )
    assert 0 < excess < 220 * (2 + lost.std() / 8)


@pytest.mark.parametrize(("inputs", "strands"), [(2, 2), (2, 3), (3, 2)])
def test_every_code_for_a_tiny_noiseless_pool_obeys_the_converse(inputs, strands):
    lost, channel = 0.2, {}
    for word in combinations_with_replacement(range(inputs), strands):
        channel[word] = Counter()
        for kept in product([0, 1], repeat=strands):
            seen = tuple(x for x, is_kept in zip(word, kept, strict=True) if is_kept)
            channel[word][seen] += (1 - lost) ** len(seen) * lost ** (strands - len(seen))
    for size in range(2, 8):
        codes = combinations_with_replacement(channel.values(), size)
        right = max(sum(max(x[y] for x in code) for y in set().union(*code)) for code in codes)
        assert math.log2(size) <= most_bits(Pool(strands, 4, 1, 1 - right / size), inputs)


def tiny_pool(strands, length, source, by_reads):
    """Pr[x, y], and for each group of reads its posterior. A group is a tuple of reads."""
    words = [*product(range(2), repeat=length)]
    prior = {x: math.prod(source[u] for u in x) for x in words}
    single = {x: output_distribution(bursty(2, 0.2, 0, 0.1, None, 0), x) for x in words}
    groups = {
        x: {
            group: share * math.prod(single[x][y] for y in group)
            for k, share in enumerate(by_reads)
            for group in product(single[x], repeat=k)
        }
        for x in words
    }

    def posterior(x, group):
        return (
            prior[x]
            * groups[x].get(group, 0)
            / sum(prior[z] * groups[z].get(group, 0) for z in words)
        )

    outcomes = [
        (x, got, math.prod(prior[u] * groups[u][y] for u, y in zip(x, got, strict=True)))
        for x in product(words, repeat=strands)
        for got in product(*(groups[u] for u in x))
    ]
    return prior, posterior, outcomes


@pytest.mark.parametrize(
    ("strands", "length", "by_reads"), [(2, 2, [0.3, 0.7]), (3, 1, [0.3, 0.4, 0.3])]
)
def test_the_guess_of_a_tiny_pool_sums_to_1_and_bounds_its_information(strands, length, by_reads):
    prior, posterior, outcomes = tiny_pool(strands, length, (0.4, 0.6), by_reads)
    ratio = {(x, g): posterior(x, g) / prior[x] for x in prior for g in {y[1][0] for y in outcomes}}
    joint, seen, mean, moment = defaultdict(float), defaultdict(float), 0.0, 0.0

    def guess_over_prior(x, y):
        ways = permutations(x, len(y))
        return np.mean([math.prod(map(ratio.get, zip(way, y, strict=True))) for way in ways])

    for x, got, p in outcomes:
        y = tuple(sorted(filter(None, got)))
        right = sum(math.log2(ratio[pair]) for pair in zip(x, got, strict=True))
        right -= math.log2(math.perm(strands, len(y)))
        assert math.log2(guess_over_prior(x, y)) >= right - 1e-9
        joint[x, y] += p
        seen[y] += p
        mean, moment = mean + p * right, moment + p * 2 ** (-right / 2)
    priors = {x: math.prod(map(prior.get, x)) for x, _ in joint}
    for y in seen:
        assert sum(p * guess_over_prior(x, y) for x, p in priors.items()) == pytest.approx(1)
    assert mean <= sum(p * math.log2(p / priors[x] / seen[y]) for (x, y), p in joint.items())
    for t in 0.5, 2:  # step 3, for rho = 1/2
        each = sum(p * (ratio[x[0], g[0]] if g[0] else t) ** -0.5 for x, g, p in outcomes)
        assert moment <= (math.factorial(strands) * math.exp(t)) ** 0.5 * each**strands


@pytest.mark.parametrize("strands", [2, 3, 30, 300])
@pytest.mark.parametrize(("mean", "error"), [(199.99, 0.01), (170, 0.2), (190, 1e-6)])
def test_random_codes_reach_the_bound_for_the_worst_density_with_its_mean(strands, mean, error):
    """That density is -12 or the cap, so the union bound is a sum over two counts."""
    bits = float(least_bits(Pool(strands, 5, 0, error), [Density(1, mean, 200)]))
    lost, low = np.ogrid[: strands + 1, : strands + 1]
    chance = stats.binom.pmf(lost, strands, math.exp(-5))
    chance = chance * stats.binom.pmf(low, strands - lost, (200 - mean) / 212)
    order = np.log2([float(x) for x in range(strands, 0, -1)]).cumsum()[::-1]
    density = 200 * (strands - lost - low) - 12 * low - np.append(order, 0)[lost]
    assert not bits or (chance * np.exp2(np.minimum(bits - density, 0))).sum() <= error
    assert strands < 300 or bits > 0.75 * (chance * density).sum()


@pytest.mark.parametrize(("depth", "dispersion"), [(1, 0), (4, 0.3), (20, 0)])
def test_a_noiseless_pool_has_its_known_limit(depth, dispersion):
    strands, lost = 10**12, coverage(depth, dispersion).pmf(0)
    pool, free = Pool(strands, depth, dispersion, 1e-3), 200 + math.log2(math.e / strands)
    lower = least_bits(pool, [Density(1, 200 - 1e-9, 200)]) / strands
    upper = most_bits(pool, 2**200) / strands
    limits = (1 - lost) * free + lost * math.log2(lost), (1 - lost) * (free - math.log2(1 - lost))
    assert limits[0] - 1e-3 < lower < limits[0] and limits[1] - 1e-3 < upper < limits[1] + 1e-9


def claims_of(channel, source="uniform", reads=1, value=1.5, cap=200.0):
    subject = InformationSubject(channel, 100, reads, source, cap, 1.6, 0.01, True)
    return [Claim(INFORMATION, subject, "lower", value, "file")]


def test_only_tested_claims_on_the_same_strands_count():
    channel, pool = Channel(4, deletion=0.01), Pool(10**4, 3, 0, 1e-3)

    def lower(*more):
        claims = Claims(claims_of(channel) + [x for each in more for x in each])
        return rows.pool_bits(rows.Strand(channel, 100, 0, "uniform"), pool, claims)[0].value

    assert lower(claims_of(channel, reads=2, value=1.9)) > lower() > 0
    assert lower() == lower(
        claims_of(channel, "markov 0123456789abcdef", 2, 1.9),
        claims_of(Channel(4, deletion=0.01, max_run=3), reads=2, value=1.9),
        claims_of(channel, reads=2, value=1.0),  # fewer reads do better
        claims_of(channel, reads=3, value=0.0, cap=-12.0),
    )


def test_the_estimate_is_the_mean_over_the_lost_strands_to_within_a_bit():
    channel = Channel(4, deletion=0.01)
    strand = rows.Strand(channel, 100, 25, "uniform")
    by_reads = rows.estimated(strand, Claims(claims_of(channel) + claims_of(channel, reads=3)))
    for strands in 2, 3, 500:
        read = stats.binom(strands, 1 - math.exp(-2))
        mean = sum(
            read.pmf(n) * (160 * n - math.log2(math.perm(strands, n))) for n in range(strands + 1)
        )
        found = rows.pool_estimates(strand, Pool(strands, 2, 0, 0.1), by_reads, min)
        assert 0 <= mean - found["information"] * 125 * strands < 1


@pytest.mark.parametrize(
    "pool",
    [(1, 1, 0, 0.1), (10**12 + 1, 1, 0, 0.1), (9, 0, 0, 0.1), (9, 1, 1e-70, 0.1), (9, 1, 0, 1)],
)
def test_no_bound_is_given_outside_the_error_analysis(pool):
    for bound, given in (least_bits, []), (most_bits, 4):
        with pytest.raises(BdcError, match="must be"):
            bound(Pool(*pool), given)
