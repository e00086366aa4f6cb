"""The certificate of an upper bound on C(d) from a Markov output distribution."""

from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.claims import CertificateKind, Claim, ratio_claim, require_claim
from bdc_capacity.proof.envelope import anchor
from bdc_capacity.proof.stationary.bound import stationary_upper
from bdc_capacity.proof.stationary.witness import OutputCode

METHOD = "stationary"


def _claims(record: Record) -> list[Claim]:
    return [ratio_claim("upper", anchor(record.number("d"), record.number("upper"), METHOD))]


def output_code_of(record: Record) -> OutputCode:
    return record.parts(OutputCode, repeat=record.array("repeat"))


def _check(record: Record, threads: int) -> None:
    window, r = record.whole("window"), record.whole("r") if "r" in record else 0
    proved = stationary_upper(output_code_of(record), window, threads, r, record.number("upper"))
    require_claim(record, "upper", proved)


_FIELDS = "upper", "window", "r", *OutputCode._fields
_LABELS = {"fit_window": r"\d+", "iterations": r"\d+"}
KINDS = [CertificateKind("output_code", _FIELDS, _claims, _check, _LABELS, METHOD)]
