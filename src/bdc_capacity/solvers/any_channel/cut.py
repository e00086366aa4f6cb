"""Where to cut off the insertions of Davey and MacKay's model."""

from bdc_capacity.proof.any_channel.channel import Channel, Strings

MOST_STRING_BITS = 12


def cut_strings(channel: Channel) -> tuple[int, Strings]:
    """The least cut that costs next to nothing, if no string gets too long, and its strings."""
    cut, strings = 0, channel.strings()
    longest = MOST_STRING_BITS // (channel.alphabet - 1).bit_length()
    while cut + 1 < longest and strings.charge > max(1e-6, 5e-4 * channel.rates.insertion):
        cut += 1
        strings = channel.strings(cut)
    return cut, strings
