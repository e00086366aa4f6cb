jobs = Jobs("channels/{bound}", stage="stages.any_channel.find", settings="side point minutes")


use rule job from shared as any_channel with:
    """Find and prove one bound on one point of the setting `channels`."""
    input:
        jobs.rerun_if_stale,
    output:
        certificate=f"{RESULTS}/certificates/channels/{{bound}}.json",
        stamp=jobs.stamp,


jobs = Jobs("channel_table", stage="stages.channel_table.table")


use rule job from shared as channel_table with:
    """Gather both bounds of each channel."""
    input:
        jobs.rerun_if_stale,
        certificates=CHANNEL_CERTIFICATES,
    output:
        **tables("channels"),
        stamp=jobs.stamp,
    localrule: True
