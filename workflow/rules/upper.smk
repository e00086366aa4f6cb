jobs = Jobs("capacity_table", stage="stages.upper_tables.table", settings="n_max")


use rule job from shared as capacity_table with:
    """Complete the table of C_{n,k} with the three lemmas."""
    input:
        jobs.rerun_if_stale,
        cells=rules.cells.input,
    output:
        **tables("cell_summary", "capacity_table"),
        stamp=jobs.stamp,
    localrule: True
    message:
        "Completing the table, into {output.capacity_table}"


jobs = Jobs("upper_curve", stage="stages.upper_tables.curve", settings="points constant_d")


use rule job from shared as upper_curve with:
    """Mix the table binomially, take the best n, and extend by Rahmati and Duman's theorem."""
    input:
        jobs.rerun_if_stale,
        table=rules.capacity_table.output.capacity_table,
    output:
        **tables("upper_bound", "upper_constant"),
        stamp=jobs.stamp,
    localrule: True


rule table:
    input:
        rules.capacity_table.output,


rule upper:
    input:
        rules.upper_curve.output,
