"""The certificate of an upper bound on C(d) from a Markov output distribution."""

from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.claims import CertificateKind, Claim, ratio_claim, require_claim
from bdc_capacity.proof.envelope import anchor
from bdc_capacity.proof.stationary.bound import code_upper
from bdc_capacity.proof.stationary.window import OutputCode

METHOD = "stationary"


def _claims(record: Record) -> list[Claim]:
    return [ratio_claim("upper", anchor(record.number("d"), record.number("upper"), METHOD))]


def _check(record: Record, threads: int) -> None:
    d, m, flip = record.number("d"), record.whole("m"), record.number("nominal_flip")
    code = OutputCode(d, m, flip, record.array("repeat"))
    window, r = record.whole("window"), record.whole("r") if "r" in record else 0
    require_claim(record, "upper", code_upper(code, window, threads, r, record.number("upper")))


_FIELDS = "d", "upper", "m", "window", "r", "nominal_flip", "repeat"
_LABELS = {"fit_window": r"\d+", "iterations": r"\d+"}
KINDS = [CertificateKind("output_code", _FIELDS, _claims, _check, _LABELS, METHOD)]
