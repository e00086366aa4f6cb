"""The information that a model predicts for uniform strands, as an estimate."""

from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.finite.draws import uniform_code_source
from bdc_capacity.proof.reads.densities import Experiment, draw_strands, mean_and_error
from bdc_capacity.proof.reads.guess import SearchEffort


def estimate_information(
    channel: Channel, length: int, reads: int, samples: int, threads: int
) -> tuple[float, float]:
    """The mean and its standard error, in bits per input symbol."""
    experiment = Experiment(channel, uniform_code_source(channel), length, reads)
    drawn = draw_strands(experiment, SearchEffort(), b"estimate", samples, threads, is_guided=True)
    return mean_and_error(drawn.density / length)
