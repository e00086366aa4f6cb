# The paper's upper bound on the capacity C(d), from the cells.
#
# settings.smk explains the helpers that the rules use.


rule capacity_table:
    """Gather the cells, and bound those that were not computed by the paper's three lemmas."""
    input:
        cells=rules.cells.input,
    output:
        cell_summary=f"{RESULTS}/cell_summary.csv",
        cell_summary_parquet=f"{RESULTS}/cell_summary.parquet",
        capacity_table=f"{RESULTS}/capacity_table.csv",
        capacity_table_parquet=f"{RESULTS}/capacity_table.parquet",
        stamp=f"{RESULTS}/stamps/capacity_table.stamp",
    log:
        f"{RESULTS}/logs/capacity_table.log",
    benchmark:
        f"{RESULTS}/logs/capacity_table.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        n_max=max([config["n_max"], *(n for n, k in config["long_cells"])]),
        code=code_version("paper.tables.cell_table"),
        bdc=BDC,
    message:
        "Completing the table, into {output.capacity_table}"
    shell:
        "{params.bdc} stage paper.tables.cell_table"
        " --cells {input.cells:q}"
        " --n-max {params.n_max}"
        " --cell-summary {output.cell_summary:q} --capacity-table {output.capacity_table:q}"
        " --stamp {output.stamp:q} 2> {log:q}"


rule upper_curve:
    """Bound C(d) by a binomial mixture of the table's row n, for the best n at each d.

    A bound extends to larger d, since C(d)/(1-d) does not increase (Rahmati and Duman).
    """
    input:
        table=rules.capacity_table.output.capacity_table,
    output:
        upper_bound=f"{RESULTS}/upper_bound.csv",
        upper_bound_parquet=f"{RESULTS}/upper_bound.parquet",
        upper_constant=f"{RESULTS}/upper_constant.csv",
        upper_constant_parquet=f"{RESULTS}/upper_constant.parquet",
        stamp=f"{RESULTS}/stamps/upper_curve.stamp",
    log:
        f"{RESULTS}/logs/upper_curve.log",
    benchmark:
        f"{RESULTS}/logs/upper_curve.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        points=config["upper_points"],
        constant_d=config["constant_d"],
        code=code_version("paper.tables.upper_table"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.tables.upper_table"
        " --table {input.table:q}"
        " --points {params.points} --constant-d {params.constant_d}"
        " --upper-bound {output.upper_bound:q} --upper-constant {output.upper_constant:q}"
        " --stamp {output.stamp:q} 2> {log:q}"


rule table:
    """Target: the completed table of C_{n,k}."""
    input:
        rules.capacity_table.output,


rule upper:
    """Target: the paper's upper bound."""
    input:
        rules.upper_curve.output,
