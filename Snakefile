from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/settings.smk"
include: "workflow/rules/provenance.smk"
include: "workflow/rules/cells.smk"
include: "workflow/rules/upper.smk"
include: "workflow/rules/lower.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/frontier.smk"
include: "workflow/rules/channels.smk"
include: "workflow/rules/pools.smk"
include: "workflow/rules/finite.smk"
include: "workflow/rules/verify.smk"


rule all:
    default_target: True
    input:
        [getattr(rules, target).input for target in config["default_targets"]],
