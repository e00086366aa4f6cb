# The paper's figure and tables, two more figures, and the verdict on them. Each command writes its
# other formats beside the file that it is given.
#
# settings.smk explains the helpers that the rules use.


rule figure1:
    """Figure 1: the paper's methods beside the published bounds."""
    input:
        upper=rules.upper_curve.output.upper_bound,
        lower=rules.lower_table.output.lower_bound,
        laws=rules.lower_table.output.law_summary,
    output:
        png=report(f"{FIGURES}/figure1.png", caption="../report/figure1.rst", category="Paper"),
        pdf=f"{FIGURES}/figure1.pdf",
        stamp=f"{RESULTS}/stamps/figures/figure1.stamp",
    log:
        f"{RESULTS}/logs/figures/figure1.log",
    benchmark:
        f"{RESULTS}/logs/figures/figure1.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        miniature=config["miniature"],
        code=code_version("paper.figures.figure1"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.figures.figure1"
        " --upper {input.upper:q} --lower {input.lower:q} --laws {input.laws:q}"
        " --miniature {params.miniature}"
        " --png {output.png:q} --stamp {output.stamp:q} 2> {log:q}"


rule table1:
    """Table 1: the upper bounds, with the paper's values and the differences."""
    input:
        upper=rules.upper_curve.output.upper_bound,
    output:
        csv=report(f"{FIGURES}/table1.csv", caption="../report/table1.rst", category="Paper"),
        tex=f"{FIGURES}/table1.tex",
        md=f"{FIGURES}/table1.md",
        stamp=f"{RESULTS}/stamps/figures/table1.stamp",
    log:
        f"{RESULTS}/logs/figures/table1.log",
    benchmark:
        f"{RESULTS}/logs/figures/table1.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        settings=caption_settings("table1"),
        caption=written_caption,
        code=code_version("paper.tables.table1"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.tables.table1"
        " --upper {input.upper:q} --settings {params.settings:q}"
        " --csv {output.csv:q} --stamp {output.stamp:q} 2> {log:q}"


rule table2:
    """Table 2: the lower bounds, with the paper's values and the differences."""
    input:
        lower=rules.lower_table.output.lower_bound,
        laws=rules.lower_table.output.law_summary,
    output:
        csv=report(f"{FIGURES}/table2.csv", caption="../report/table2.rst", category="Paper"),
        tex=f"{FIGURES}/table2.tex",
        md=f"{FIGURES}/table2.md",
        stamp=f"{RESULTS}/stamps/figures/table2.stamp",
    log:
        f"{RESULTS}/logs/figures/table2.log",
    benchmark:
        f"{RESULTS}/logs/figures/table2.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        settings=caption_settings("table2"),
        caption=written_caption,
        code=code_version("paper.tables.table2"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.tables.table2"
        " --lower {input.lower:q} --laws {input.laws:q} --settings {params.settings:q}"
        " --csv {output.csv:q} --stamp {output.stamp:q} 2> {log:q}"


rule heat_map:
    """The table of C_{n,k}, showing which entries were computed and which come from a lemma."""
    input:
        table=rules.capacity_table.output.capacity_table,
    output:
        png=report(f"{FIGURES}/heat_map.png", caption="../report/heat_map.rst", category="Paper"),
        pdf=f"{FIGURES}/heat_map.pdf",
        stamp=f"{RESULTS}/stamps/figures/heat_map.stamp",
    log:
        f"{RESULTS}/logs/figures/heat_map.log",
    benchmark:
        f"{RESULTS}/logs/figures/heat_map.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        miniature=config["miniature"],
        code=code_version("paper.figures.heat_map"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.figures.heat_map"
        " --table {input.table:q}"
        " --miniature {params.miniature}"
        " --png {output.png:q} --stamp {output.stamp:q} 2> {log:q}"


rule law_plot:
    """The distributions of run lengths that the heuristic found."""
    input:
        certificates=certificates_of("paper", "evaluate/heuristic"),
    output:
        png=report(f"{FIGURES}/laws.png", caption="../report/laws.rst", category="Paper"),
        pdf=f"{FIGURES}/laws.pdf",
        stamp=f"{RESULTS}/stamps/figures/law_plot.stamp",
    log:
        f"{RESULTS}/logs/figures/law_plot.log",
    benchmark:
        f"{RESULTS}/logs/figures/law_plot.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        miniature=config["miniature"],
        code=code_version("paper.figures.law_plot"),
        bdc=BDC,
    shell:
        "{params.bdc} stage paper.figures.law_plot"
        " --certificates {input.certificates:q}"
        " --miniature {params.miniature}"
        " --png {output.png:q} --stamp {output.stamp:q} 2> {log:q}"


rule verify_paper:
    """Prove the certificates that have no receipt, and derive every table from the certificates."""
    input:
        files=[
            *certificates_of("paper"),
            *rules.cells.input,
            *but_stamps(rules.capacity_table, rules.upper_curve, rules.lower_table),
            *but_stamps(rules.table1, rules.table2),
        ],
        receipts=receipts_of("paper"),
    output:
        verdict=f"{RESULTS}/verified/paper.txt",
        stamp=f"{RESULTS}/stamps/verify_paper.stamp",
    log:
        f"{RESULTS}/logs/verify_paper.log",
    benchmark:
        f"{RESULTS}/logs/verify_paper.tsv"
    priority: planned("verify_paper").seconds
    threads: planned("verify_paper").threads
    resources:
        mem_mb=planned("verify_paper").mem_mb,
        runtime=planned("verify_paper").runtime,
    params:
        code=code_version("paper.verdict.conclude"),
        bdc=BDC,
    message:
        "Verifying, into {output.verdict}"
    shell:
        "{params.bdc} stage paper.verdict.conclude"
        " --files {input.files:q} --receipts {input.receipts:q}"
        " --threads {threads}"
        " --verdict {output.verdict:q} --stamp {output.stamp:q} 2> {log:q}"


rule figures:
    """Target: the figures. They are committed, so it asks for their data too, which a clone lacks."""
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


rule paper:
    """Target: all of the paper. It is the default.

    A cell's job proves its own bounds. If an earlier release left some cells, they are checked.
    """
    input:
        rules.figures.input,
        rules.provenance.output,
        [rules.verify_paper.output.verdict] if has_older_cells(RUN.results) else [],
