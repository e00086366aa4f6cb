"""Published bounds, by d. They are comparison data only: no bound of ours is computed from them."""

# fmt: off
# Rubinstein and Con, arXiv 2305.07156, Table 1: their bound, its n, and the earlier bound that
# they quote (Fertonani and Duman; Diggavi, Mitzenmacher and Pfister).
PAPER_UPPER = {
    0.01: 0.9583, 0.02: 0.9189, 0.03: 0.8817, 0.04: 0.8467, 0.05: 0.8139, 0.1: 0.6762,
    0.15: 0.566, 0.2: 0.4786, 0.25: 0.4083, 0.3: 0.3513, 0.35: 0.3045, 0.4: 0.2648,
    0.45: 0.2309, 0.5: 0.2015, 0.55: 0.1755, 0.6: 0.1524, 0.65: 0.1313, 0.68: 0.1199,
}
PAPER_UPPER_N = {
    0.01: 24, 0.02: 24, 0.03: 24, 0.04: 24, 0.05: 24, 0.1: 22,
    0.15: 22, 0.2: 22, 0.25: 22, 0.3: 22, 0.35: 22, 0.4: 23,
    0.45: 23, 0.5: 24, 0.55: 25, 0.6: 27, 0.65: 28, 0.68: 28,
}
EARLIER_UPPER = {
    0.01: 0.963, 0.02: 0.926, 0.03: 0.891, 0.04: 0.858, 0.05: 0.816, 0.1: 0.689,
    0.15: 0.579, 0.2: 0.491, 0.25: 0.42, 0.3: 0.362, 0.35: 0.315, 0.4: 0.275,
    0.45: 0.241, 0.5: 0.212, 0.55: 0.187, 0.6: 0.165, 0.65: 0.144,
}

# Their Table 2, and the bounds of Drinea and Mitzenmacher (2007) that they quote.
PAPER_DIRECT = {
    0.4: 0.14981, 0.45: 0.1247, 0.5: 0.104075, 0.55: 0.086712, 0.6: 0.071838, 0.65: 0.059012,
    0.7: 0.047726, 0.75: 0.037593, 0.8: 0.028371, 0.85: 0.019531, 0.9: 0.012379, 0.95: 0.005631,
}
PAPER_PRC = {
    0.4: 0.073313, 0.45: 0.067204, 0.5: 0.061094, 0.55: 0.054985, 0.6: 0.048875, 0.65: 0.042766,
    0.7: 0.036657, 0.75: 0.030547, 0.8: 0.024438, 0.85: 0.018328, 0.9: 0.012219, 0.95: 0.006105,
}
EARLIER_LOWER = {
    0.05: 0.72829, 0.1: 0.56196, 0.15: 0.43918, 0.2: 0.34669, 0.25: 0.27588, 0.3: 0.22243,
    0.35: 0.18101, 0.4: 0.14841, 0.45: 0.12286, 0.5: 0.10186, 0.55: 0.084323, 0.6: 0.069564,
    0.65: 0.056858, 0.7: 0.045324, 0.75: 0.035984, 0.8: 0.027266, 0.85: 0.01938, 0.9: 0.012378,
    0.95: 0.005741,
}

# Pinto and Ribeiro, arXiv 2604.05867, Table 3 of the January 2026 preprint.
PINTO_RIBEIRO_UPPER = {
    0.01: 0.9557, 0.02: 0.9141, 0.03: 0.8751, 0.04: 0.8385, 0.05: 0.8039, 0.1: 0.6577,
    0.15: 0.5454, 0.2: 0.4574, 0.25: 0.3876, 0.3: 0.3314, 0.35: 0.2857, 0.4: 0.248,
    0.45: 0.2164, 0.5: 0.1896, 0.55: 0.1652, 0.6: 0.1438, 0.64: 0.1288, 0.65: 0.1253,
    0.68: 0.1151,
}
# fmt: on

# Bounds on C(d)/(1-d): (the d from which an upper bound holds, the constant).
PAPER_UPPER_CONSTANT = 0.68, 0.3745
PINTO_RIBEIRO_CONSTANT = 0.64, 0.3578
PAPER_LOWER_CONSTANT = 0.1221

# Soysal, arXiv 2609.13351, as reported by others.
SOYSAL_UPPER_CONSTANT = 0.65, 0.25
# Soysal's supplement, github.com/factoreminv/bdc. The bound seems not to be in the paper.
SOYSAL_LOWER_CONSTANT = 0.12415

# Papailiopoulos, arXiv 2609.19412, as reported by others. The capacity is said to be located
# "within 0.0095 bits", which we take to mean a gap of twice that at every d.
PAPAILIOPOULOS_AT_HALF = 0.114540, 0.130162
PAPAILIOPOULOS_WIDTH = 2 * 0.0095

# Chen, Zenodo 10.5281/zenodo.21780666, as reported by others.
CHEN_LOWER_AT_HALF = 0.11032415

# Morozov and Duman, arXiv 2504.20961, Table III, as transcribed at github.com/jinleic/what-is-this:
# by length, the largest rate on binary deletions. (The deletion and the error probability.)
MOROZOV_DUMAN_AT = 0.2, 0.2
MOROZOV_DUMAN_UPPER = {23: 0.54775, 92: 0.59406, 184: 0.62193, 1472: 0.70186}

# github.com/microsoft/TrellisBMA, Plots/sim_uncoded_IRs.tex: by the number of reads, estimates of
# the information in bits per base. (Its deletion, insertion and substitution rates, and length.)
TRELLIS_BMA_AT = 0.02, 0.017, 0.022845, 110
TRELLIS_BMA_INFORMATION = {2: 1.86583, 3: 1.96780}
