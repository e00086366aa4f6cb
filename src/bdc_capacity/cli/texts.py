"""Results as text: each bound, what it is a bound on, and where its proof is."""

from bdc_capacity.numerics.rounding import DIGITS, show_lower, show_upper
from bdc_capacity.results import (
    CHANNEL_DIGITS,
    CLOSED_FORM,
    INFORMATION,
    NOT_KEPT,
    NOT_SHIPPED,
    Bounds,
    CellBound,
    Certified,
    ChannelBounds,
    FiniteBounds,
    RateBound,
    SearchResult,
)

PROVES_NOTHING = "this proves nothing: no capacity is below 0"


def certificate_lines(result: Certified, how_to_keep: str = "--output DIR keeps it") -> list[str]:
    """One line for each bound, or one for both if they have the same proof."""
    texts = {
        NOT_KEPT: f"{NOT_KEPT}; {how_to_keep}",
        CLOSED_FORM: f"none is needed for a {CLOSED_FORM}",
        NOT_SHIPPED: f"{NOT_SHIPPED}; `bdc verify --published D` solves its cells anew",
    }
    proofs = {side: texts.get(str(x), str(x)) for side, x in result.certificates.items()}
    if len(distinct := set(proofs.values())) == 1:
        return [f"certificate: {distinct.pop()}"]
    return [f"{side} certificate: {proof}" for side, proof in proofs.items()]


def cell_text(cell: CellBound) -> str:
    text = f"{show_lower(cell.lower)} <= C_{{{cell.n},{cell.k}}} <= {show_upper(cell.upper)}"
    text += f"  ({cell.solver}, {cell.iterations} iterations)"
    return "\n".join([text, *certificate_lines(cell, "--certificate FILE keeps it")])


def _rate_line(bound: RateBound) -> str:
    deletion = bound.channel == "deletion"
    text = f"C({'' if deletion else 'PRC_'}{bound.parameter}) >= {show_lower(bound.rate)}"
    if bound.rate <= 0:
        return f"{text}; {PROVES_NOTHING}"
    return text if deletion else f"{text}, so C(d) >= {show_lower(bound.ratio)} (1-d) for every d"


def rate_text(bound: RateBound) -> str:
    return "\n".join([_rate_line(bound), *certificate_lines(bound, "--certificate FILE keeps it")])


def search_text(found: SearchResult) -> str:
    how = f"Delta = {found.penalty:.3f}, Delta_I = {found.information_loss:.3f}"
    kept = certificate_lines(found, "`bdc rate --certificate` makes it from the file of --output")
    return "\n".join([_rate_line(found), f"{how}, L0 = {found.mean_length:.3f}", *kept])


def bounds_text(found: Bounds, digits: int | None = None) -> str:
    lower, upper = (
        show_lower(found.lower, digits or DIGITS),
        show_upper(found.upper, digits or DIGITS),
    )
    lines = [f"{lower} <= C({found.d}) <= {upper}"]
    lines += [f"lower: {found.lower_method}", f"upper: {found.upper_method}"]
    return "\n".join(lines + certificate_lines(found))


def _symbols(symbols: str) -> str:
    return "{" + ", ".join(x if x.isalnum() else repr(x) for x in symbols) + "}"


def _channel_lines(found: ChannelBounds | FiniteBounds) -> list[str]:
    stated = [found.model.split()[0]]
    for name in ("deletion", "insertion", "substitution", "burst", "max_insertions", "max_run"):
        if (value := getattr(found, name, None)) is not None:
            stated.append(f"{name.replace('_', ' ')} {value}")
    alphabets = f"inputs {_symbols(found.input_symbols)}, outputs {_symbols(found.output_symbols)}"
    means = "none, since the two alphabets are unrelated"
    if found.mean_deletion is not None:
        means = (
            f"deletion {found.mean_deletion:.6g}, insertion {found.mean_insertion:.6g},"
            f" substitution {found.mean_substitution:.6g} (if not deleted)"
        )
    return [f"channel: {', '.join(stated)}; {alphabets}", f"mean rates per input symbol: {means}"]


def capacity_text(found: ChannelBounds, digits: int | None) -> str:
    places = digits or CHANNEL_DIGITS
    text = f"{show_lower(found.lower, places)} <= capacity <= {show_upper(found.upper, places)}"
    lines = [f"{text} bits per input symbol", *_channel_lines(found)]
    return "\n".join(lines + certificate_lines(found))


def _code_lines(found: FiniteBounds) -> list[str]:
    code = f"the best error-correcting code of {found.length} symbols"
    if found.bits is None:
        lines = [
            f"{code} at the error probability {found.error}, {_reads(found)}:",
            f"{found.lower_bits} <= bits <= {found.upper_bits}",
            f"{found.lower} <= rate <= {found.upper} bits per input symbol",
        ]
        sampled, proved = "lower", "upper"
    else:
        lines = [
            f"{code} that carries {str(found.bits).removesuffix('.0')} bits, {_reads(found)}:",
            f"{found.error_lower} <= error probability <= {found.error_upper}",
        ]
        sampled, proved = "upper", "lower"
    if {"lower", "error_upper"} & {*found.sampled.split()}:
        standard = _sampled(found)
    elif "lower" in found.certificates:
        standard = "trivial, since sampling found no better one"
    else:
        standard = "trivial, since --minutes is too short for sampling"
    lines.append(f"the {proved} bound is proved; the {sampled} bound is {standard}")
    if found.certificates["upper"] == CLOSED_FORM:
        has_memory = found.burst is not None or found.model.startswith("states")
        case = "a channel with bursts or states" if has_memory else "several reads"
        reason = f"we have proved no other for {case}"
        if found.reads == 1 and not has_memory:
            reason = "--minutes is too short for another"
        lines.append(f"the {proved} bound only counts the inputs: {reason}")
    return lines


def _reads(found: FiniteBounds) -> str:
    return "with one read" if found.reads == 1 else f"with {found.reads} reads"


def _sampled(found: FiniteBounds) -> str:
    return f"sampled, and it is false with probability at most {found.risk:g}"


def finite_text(found: FiniteBounds) -> str:
    lines = [] if found.quantity == INFORMATION else _code_lines(found)
    estimate = "information: no estimate, since --minutes is too short for an unbiased one"
    if found.information is not None:
        error = f"an estimate, with the standard error {found.standard_error:.6f}"
        estimate = f"information = {found.information} bits per input symbol ({error})"
    standard = _sampled(found) if found.information_lower else "too few samples to show more"
    lines += [
        f"the mutual information of a strand of {found.length} symbols, {_reads(found)}:",
        estimate,
        f"information >= {found.information_lower} ({standard})",
        f"source: {found.source}",
    ]
    roles = {"upper": "converse", "lower": "achievability"}
    named = found.proved_by(**{roles.get(x, x): proof for x, proof in found.certificates.items()})
    return "\n".join(lines + _channel_lines(found) + certificate_lines(named))


def text(found: Certified, digits: int | None) -> str:
    match found:
        case CellBound():
            return cell_text(found)
        case SearchResult():
            return search_text(found)
        case RateBound():
            return rate_text(found)
        case Bounds():
            return bounds_text(found, digits)
        case ChannelBounds():
            return capacity_text(found, digits)
    assert isinstance(found, FiniteBounds)
    return finite_text(found)
