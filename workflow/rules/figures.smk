jobs = Jobs("figures/figure1", stage="report.figure1.draw", settings="miniature")


use rule job from shared as figure1 with:
    """Figure 1: the paper's methods beside the published bounds."""
    input:
        jobs.rerun_if_stale,
        upper=rules.upper_curve.output.upper_bound,
        lower=rules.lower_table.output.lower_bound,
        laws=rules.lower_table.output.law_summary,
    output:
        **picture("figure1", "Paper"),
        stamp=jobs.stamp,
    localrule: True


jobs = Jobs("figures/table1", stage="report.paper_tables.table1", settings="miniature")


use rule job from shared as table1 with:
    """Table 1, with the paper's values and the differences."""
    input:
        jobs.rerun_if_stale,
        upper=rules.upper_curve.output.upper_bound,
    output:
        **printed("table1"),
        stamp=jobs.stamp,
    localrule: True


jobs = Jobs("figures/table2", stage="report.paper_tables.table2", settings="miniature")


use rule job from shared as table2 with:
    """Table 2, with the paper's values and the differences."""
    input:
        jobs.rerun_if_stale,
        lower=rules.lower_table.output.lower_bound,
        laws=rules.lower_table.output.law_summary,
    output:
        **printed("table2"),
        stamp=jobs.stamp,
    localrule: True


jobs = Jobs("figures/heat_map", stage="report.heat_map.draw", settings="miniature")


use rule job from shared as heat_map with:
    """The table of C_{n,k}, computed against filled by a lemma."""
    input:
        jobs.rerun_if_stale,
        table=rules.capacity_table.output.capacity_table,
    output:
        **picture("heat_map", "Paper"),
        stamp=jobs.stamp,
    localrule: True


jobs = Jobs("figures/law_plot", stage="report.laws.draw", settings="miniature")


use rule job from shared as law_plot with:
    """The run-length laws that the heuristic found."""
    input:
        jobs.rerun_if_stale,
        certificates=law_certificates(PLAN.heuristic_laws),
    output:
        **picture("laws", "Paper"),
        stamp=jobs.stamp,
    localrule: True


jobs = Jobs("figures/frontier_plot", stage="report.frontier.draw", settings="miniature")


use rule job from shared as frontier_plot with:
    """Our best bounds beside the paper and the later work."""
    input:
        jobs.rerun_if_stale,
        frontier=rules.frontier_table.output.frontier,
        constants=rules.frontier_table.output.frontier_constants,
    output:
        **picture("frontier", "Frontier"),
        stamp=jobs.stamp,
    localrule: True


jobs = Jobs("figures/channel_plot", stage="report.channels.draw", settings="miniature")


use rule job from shared as channel_plot with:
    """The bounds on the other channels, and their widths."""
    input:
        jobs.rerun_if_stale,
        channels=rules.channel_table.output.channels,
    output:
        **picture("channels", "Channels"),
        stamp=jobs.stamp,
    localrule: True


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
