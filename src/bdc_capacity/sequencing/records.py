"""Sequences from FASTA, FASTQ, a list or an order sheet, each with the number of its line."""

import errno
import io
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from Bio.SeqIO.QualityIO import FastqGeneralIterator
from xopen import xopen

from bdc_capacity.errors import BdcError, naming, require
from bdc_capacity.store.delimited import delimited_lines
from bdc_capacity.store.files import text_stream

OTHER_FORMATS = {
    b"PK\x03\x04": "is a zip archive or a workbook; give its sequences as FASTA, FASTQ or CSV",
    b"BAM\x01": "is BAM; convert it with `samtools fastq`",
    b"@HD\t": "is SAM; convert it with `samtools fastq`",
}
# From section 4.1.2 of the SAM specification. Every BGZF block begins as this last one does.
BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
# U is read as T, and every IUPAC code for an uncertain base as N.
_STANDARD_LETTERS = str.maketrans("URYSWKMBDHV.", "TNNNNNNNNNNN")
_NOT_A_BASE = re.compile(r"[^ACGTUNRYSWKMBDHV.]", re.IGNORECASE | re.ASCII)
_END_MARKS = re.compile(r"5['\u2032\u2019] ?-? ?| ?-? ?3['\u2032\u2019]")  # as in 5'-ACGT-3'
_STRAND = re.compile(r"([ACGTU] ?){12}", re.IGNORECASE)  # a cell with this is no name or heading
_COMMENTS = "#", ";"


class SequenceRecord(NamedTuple):
    line: int  # where the record begins
    sequence: str  # of A, C, G, T and N
    title: str = ""
    quality: str = ""  # only FASTQ has one


class _WholeFile(io.RawIOBase):
    """Passes on a file or a pipe. BGZF that was cut between blocks is valid gzip, but fails."""

    def __init__(self, file: io.BufferedReader):
        start = file.peek(16)
        self._is_bgzf = start[:4] == BGZF_END[:4] and start[12:16] == BGZF_END[12:16]
        self._file, self._end = file, b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self._file.readinto(buffer)
        self._end = (self._end + bytes(buffer[:size]))[-len(BGZF_END) :]
        if self._is_bgzf and not size and self._end != BGZF_END:
            raise OSError(errno.EIO, "this BGZF file lacks its end marker, so it is cut off")
        return size


def _unpacked(read: Callable[[], Any], line: int) -> Any:
    try:
        return read()
    except Exception as error:  # each decompressor has its own kinds
        reason = getattr(error, "strerror", None) or "the compressed data is cut off or damaged"
        raise BdcError(f"line {line}: {reason}; copy the file again") from None


class NumberedLines(io.TextIOBase):
    """A text file that knows the number of the line that it gave last, and can look one ahead."""

    def __init__(self, file: TextIO):
        self.number, self._file, self._ahead = 0, file, ""

    def peek(self) -> str:
        self._ahead = self._ahead or _unpacked(self._file.readline, self.number + 1)
        return self._ahead

    def readline(self, size: Any = -1) -> Any:
        line, self._ahead = self.peek(), ""
        self.number += bool(line)
        return line

    def read(self, size: Any = -1) -> str:
        """Biopython reads nothing by this, to see that the file is text."""
        assert size == 0
        return ""


def _bases(letters: str, line: int, advice: str = "") -> str:
    if found := _NOT_A_BASE.search(letters):
        raise BdcError(f"line {line}: {found[0]!r} in {letters[:30]!r} is not a base{advice}")
    return letters.upper().translate(_STANDARD_LETTERS)


def _fasta_records(lines: NumberedLines) -> Iterator[SequenceRecord]:
    while title := lines.readline().strip():
        start, parts = lines.number, []
        while lines.peek() and not lines.peek().lstrip().startswith(">"):
            if not (line := lines.readline().strip()).startswith(_COMMENTS):
                parts.append(_bases(_END_MARKS.sub("", line).replace(" ", ""), lines.number))
        yield SequenceRecord(start, "".join(parts), title[1:].strip())


def _fastq_records(lines: NumberedLines) -> Iterator[SequenceRecord]:
    start = lines.number + 1
    try:
        for title, letters, quality in FastqGeneralIterator(lines):
            yield SequenceRecord(start, _bases(letters, start + 1), title, quality)
            start = lines.number  # the parser has just read the next title
    except BdcError:
        raise
    except ValueError as error:
        reason = str(error).rstrip(".")
        raise BdcError(
            f"line {start}: the FASTQ record that begins here is cut off or damaged ({reason})"
        ) from None


def listed_records(lines: NumberedLines) -> Iterator[SequenceRecord]:
    """One sequence a line. A row of = signs, which some data sets put between clusters, is none."""
    advice = "; reads that are neither FASTA nor FASTQ must have one sequence a line, and no more"
    for line in map(str.strip, iter(lines.readline, "")):
        if line.strip("=") and not line.startswith(_COMMENTS):
            yield SequenceRecord(lines.number, _bases(line, lines.number, advice))


def sheet_records(lines: NumberedLines) -> Iterator[SequenceRecord]:
    """A list, or a table's one column of strands. Of several, it is the one headed `sequence`."""
    text = "\n" * lines.number + "".join(x for x in lines if x.strip("= \n")[:1] != ";")
    rows = delimited_lines(re.sub(r"(?m)^\s*?=+$", "", _END_MARKS.sub("", text)))
    holding = [{at for at, cell in enumerate(x.fields) if _STRAND.search(cell)} for x in rows]
    columns = set().union(*holding)
    require(columns, "this is not FASTA, and no line or column holds a strand")
    first = next(number for number, found in enumerate(holding) if found)
    if len(columns) > 1 and first:
        columns &= {at for at, x in enumerate(rows[first - 1].fields) if x.lower() == "sequence"}
    require(len(columns) == 1, "several columns hold bases; head that of the strands `sequence`")
    for number, fields in rows[first:]:
        letters = "".join(fields[min(columns) :][:1]).replace(" ", "")
        yield SequenceRecord(number, _bases(letters, number))


def read_records(
    path: Path, otherwise: Callable[[NumberedLines], Iterator[SequenceRecord]] = listed_records
) -> Iterator[SequenceRecord]:
    """Stream FASTA or FASTQ, and any other text by `otherwise`. The content tells the format."""
    try:
        with path.open("rb") as file, naming(path):
            data: Any = xopen(io.BufferedReader(_WholeFile(file)), "rb", threads=0)
            start = _unpacked(lambda: data.peek(8), 1)[:8]
            for mark, advice in OTHER_FORMATS.items():
                require(not start.startswith(mark), f"this file {advice}")
            lines = NumberedLines(text_stream(data, start))
            while lines.peek().isspace() or lines.peek().startswith(_COMMENTS):
                lines.readline()
            require(lines.peek(), "this file holds no sequence")
            require("\0" not in lines.peek(), "this is not a text file")
            parsers = {">": _fasta_records, "@": _fastq_records}
            yield from parsers.get(lines.peek().lstrip()[0], otherwise)(lines)
    except OSError as error:
        raise BdcError(f"cannot read {path}: {error.strerror or error}") from None
