rule figure1:
    """Figure 1: the paper's methods beside the published bounds."""
    input:
        upper=rules.upper_curve.output.csv,
        lower=rules.lower_table.output.csv,
        laws=tables("law_summary")["csv"],
    output:
        **picture("figure1", "Paper"),
    log:
        f"{RESULTS}/logs/figures/figure1.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        folder=figures_folder,
        code=code_hash("report.figure1"),
    shell:
        "bdc stage report.figure1.draw --folder {params.folder:q}"
        " --upper {input.upper:q} --lower {input.lower:q} --laws {input.laws:q} 2> {log:q}"


rule table1:
    """Table 1, with the paper's values and the differences."""
    input:
        upper=rules.upper_curve.output.csv,
    output:
        **printed("table1"),
    log:
        f"{RESULTS}/logs/figures/table1.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        folder=figures_folder,
        code=code_hash("report.paper_tables"),
    shell:
        "bdc stage report.paper_tables.table1 --folder {params.folder:q}"
        " --upper {input.upper:q} 2> {log:q}"


rule table2:
    """Table 2, with the paper's values and the differences."""
    input:
        lower=rules.lower_table.output.csv,
        laws=tables("law_summary")["csv"],
    output:
        **printed("table2"),
    log:
        f"{RESULTS}/logs/figures/table2.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        folder=figures_folder,
        code=code_hash("report.paper_tables"),
    shell:
        "bdc stage report.paper_tables.table2 --folder {params.folder:q}"
        " --lower {input.lower:q} --laws {input.laws:q} 2> {log:q}"


rule heat_map:
    """The table of C_{n,k}, computed against filled by a lemma."""
    input:
        table=rules.capacity_table.output.csv,
    output:
        **picture("heat_map", "Paper"),
    log:
        f"{RESULTS}/logs/figures/heat_map.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        folder=figures_folder,
        code=code_hash("report.heat_map"),
    shell:
        "bdc stage report.heat_map.draw --folder {params.folder:q}"
        " --table {input.table:q} 2> {log:q}"


rule law_plot:
    """The run-length laws that the heuristic found."""
    input:
        laws=[f"{RESULTS}/certificates/laws/{name}.json" for name in HEURISTIC_LAWS],
    output:
        **picture("laws", "Paper"),
    log:
        f"{RESULTS}/logs/figures/law_plot.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        folder=figures_folder,
        code=code_hash("report.laws"),
    shell:
        "bdc stage report.laws.draw --folder {params.folder:q}"
        " --certificates {input.laws:q} 2> {log:q}"


rule frontier_plot:
    """Our best bounds beside the paper and the later work."""
    input:
        frontier=rules.frontier_table.output.csv,
        constants=tables("frontier_constants")["csv"],
    output:
        **picture("frontier", "Frontier"),
    log:
        f"{RESULTS}/logs/figures/frontier_plot.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        folder=figures_folder,
        code=code_hash("report.frontier"),
    shell:
        "bdc stage report.frontier.draw --folder {params.folder:q}"
        " --frontier {input.frontier:q} --constants {input.constants:q} 2> {log:q}"


rule figures:
    """The figures are committed, so this asks for their data too: a fresh clone must compute."""
    input:
        rules.cells.input,
        rules.table.input,
        rules.upper.input,
        rules.lower.input,
        rules.figure1.output,
        rules.table1.output,
        rules.table2.output,
        rules.heat_map.output,
        rules.law_plot.output,
