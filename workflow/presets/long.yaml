# The paper's method on longer blocks: its grid, and the cells that lower the constant most for their
# cost. The lemmas fill in the rest. It writes under results/long/, and publishes apart from the paper.
results_dir: results/long
published_dir: ../published/long
default_targets: [upper]
constant_d: 0.7

long_cells: [[30, 5], [31, 6], [31, 7], [33, 8], [34, 9], [34, 10], [34, 11], [35, 12], [35, 13],
             [35, 14], [34, 15], [33, 16], [31, 17],
             # To compare with Pinto and Ribeiro's.
             [31, 8], [31, 10], [31, 12]]

# The lower bounds do not depend on cells, so `verify` and `publish` need no more of them than this.
lower_d: [0.7]
