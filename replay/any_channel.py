"""Replay an `any_channel_upper` or `any_channel_lower` certificate: docs/proof-general.md."""

from any_channel_lower import lower_bound
from any_channel_model import read_channel
from any_channel_upper import upper_bound
from certificate import ANY_CHANNEL, Fields, Proved, main


def prove(fields: Fields) -> Proved:
    channel = read_channel(fields)
    if fields["kind"] == "any_channel_upper":
        return Proved("C", upper=upper_bound(fields, channel))
    return Proved("C", lower=lower_bound(fields, channel))


if __name__ == "__main__":
    main(ANY_CHANNEL, prove)
