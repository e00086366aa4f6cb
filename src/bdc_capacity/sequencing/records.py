"""Sequences from FASTA, FASTQ or a plain list, one at a time, each with the number of its line."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from Bio.SeqIO.FastaIO import SimpleFastaParser
from Bio.SeqIO.QualityIO import FastqGeneralIterator

from bdc_capacity.errors import BdcError, naming, require

GZIP = b"\x1f\x8b"
OTHER_FORMATS = {
    b"BZh": "is compressed by bzip2; unpack it first",
    b"\xfd7zXZ": "is compressed by xz; unpack it first",
    b"\x28\xb5\x2f\xfd": "is compressed by zstd; unpack it first",
    b"PK\x03\x04": "is a zip archive or a spreadsheet; give its sequences as FASTA or FASTQ",
    b"BAM\x01": "is BAM; convert it with `samtools fastq`",
    b"@HD\t": "is SAM; convert it with `samtools fastq`",
}
# U is read as T, and every IUPAC code for an uncertain base as N.
_STANDARD_LETTERS = str.maketrans("URYSWKMBDHV.", "TNNNNNNNNNNN")
_NOT_A_BASE = re.compile(r"[^ACGTUNRYSWKMBDHV.]", re.IGNORECASE | re.ASCII)
_COMMENTS = "#", ";"


class SequenceRecord(NamedTuple):
    line: int  # where the record begins
    sequence: str  # of A, C, G, T and N
    is_fastq: bool = False


class _NumberedLines(io.TextIOBase):
    """A text file that knows the number of the line that it gave last, and can look one ahead."""

    def __init__(self, file: TextIO):
        self.number, self._file, self._ahead = 0, file, ""

    def peek(self) -> str:
        try:
            self._ahead = self._ahead or self._file.readline()
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise BdcError(
                f"line {self.number + 1}: the gzip data is cut off or damaged; copy the file again"
            ) from None
        return self._ahead

    def readline(self, size: Any = -1) -> Any:
        line, self._ahead = self.peek(), ""
        self.number += bool(line)
        return line

    def read(self, size: Any = -1) -> str:
        """Biopython reads nothing by this, to see that the file is text."""
        assert size == 0
        return ""


def _as_text(file: Any) -> TextIO:
    """The format is told from the first bytes, so a pipe works and the name does not matter."""
    if file.peek(2).startswith(GZIP):
        file = gzip.GzipFile(fileobj=file)
    try:
        start = file.peek(8)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise BdcError("line 1: the gzip data is cut off or damaged; copy the file again") from None
    for mark, advice in OTHER_FORMATS.items():
        require(not start.startswith(mark), f"this file {advice}")
    is_utf16 = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    require(is_utf16 or 0 not in start[:8], "this is not a text file in UTF-8")
    return io.TextIOWrapper(file, "utf-16" if is_utf16 else "utf-8-sig", errors="replace")


def _require_bases(letters: str, line: int, advice: str = "") -> None:
    if found := _NOT_A_BASE.search(letters):
        raise BdcError(f"line {line}: {found[0]!r} in {letters[:30]!r} is not a base{advice}")


def _standard(letters: str) -> str:
    return letters.upper().translate(_STANDARD_LETTERS)


def _fasta_records(lines: _NumberedLines) -> Iterator[SequenceRecord]:
    titles_at = []

    def checked_lines() -> Iterator[str]:
        for line in map(str.strip, iter(lines.readline, "")):
            if line.startswith(">"):
                titles_at.append(lines.number)
                yield line
            elif line and not line.startswith(_COMMENTS):
                _require_bases(line.replace(" ", ""), lines.number)
                yield line

    for _, letters in SimpleFastaParser(checked_lines()):
        yield SequenceRecord(titles_at.pop(0), _standard(letters))


def _fastq_records(lines: _NumberedLines) -> Iterator[SequenceRecord]:
    start = lines.number + 1
    try:
        for _, letters, _ in FastqGeneralIterator(lines):
            _require_bases(letters, start + 1)
            yield SequenceRecord(start, _standard(letters), is_fastq=True)
            start = lines.number  # the parser has just read the next title
    except BdcError:
        raise
    except ValueError as error:
        reason = str(error).rstrip(".")
        raise BdcError(
            f"line {start}: the FASTQ record that begins here is cut off or damaged ({reason})"
        ) from None


def _listed_records(lines: _NumberedLines) -> Iterator[SequenceRecord]:
    """One sequence a line. A row of = signs, which some data sets put between clusters, is none."""
    advice = "; a file that is neither FASTA nor FASTQ must have one sequence a line, and no more"
    for line in map(str.strip, iter(lines.readline, "")):
        if line.strip("=") and not line.startswith(_COMMENTS):
            _require_bases(line, lines.number, advice)
            yield SequenceRecord(lines.number, _standard(line))


def read_records(path: Path) -> Iterator[SequenceRecord]:
    """Stream the file. If it is damaged or empty, raise BdcError with its name and the line."""
    try:
        with path.open("rb") as file, naming(path), _as_text(file) as text:
            lines = _NumberedLines(text)
            while lines.peek().isspace() or lines.peek().startswith(_COMMENTS):
                lines.readline()
            require(lines.peek(), "this file holds no sequence")
            parsers = {">": _fasta_records, "@": _fastq_records}
            yield from parsers.get(lines.peek().lstrip()[0], _listed_records)(lines)
    except OSError as error:
        raise BdcError(f"cannot read {path}: {error.strerror or error}") from None
