"""Files as sequencers and people leave them are read, and damaged ones are named by line."""

import bz2
import gzip
import os
import random
from pathlib import Path

import pytest
from simulated_reads import LEFT, RIGHT, fasta, fastq, other_side, random_bases, random_strands

from bdc_capacity import BdcError
from bdc_capacity.sequencing.pool import pool_of, read_pool
from bdc_capacity.sequencing.records import read_records

FASTQ = b"@a\nACGTN\n+\n@IIII\n@b\nGGT\n+b\nIII\n"
STRANDS = random_strands(random.Random(0), 30, 40)


def written(tmp_path, data):
    (path := tmp_path / "file").write_bytes(data if isinstance(data, bytes) else data.encode())
    return path


@pytest.mark.parametrize(
    "data",
    [
        FASTQ,
        FASTQ.rstrip(),
        FASTQ.replace(b"\n", b"\r\n") + b"\r\n",
        gzip.compress(FASTQ[:17], mtime=0) + gzip.compress(FASTQ[17:], mtime=0),
        b"@a\nACG\nTN\n+\nIII\n@I\n\n@b\nGGT\n+\nIII\n",
        b"\xef\xbb\xbf\n>a caf\xe9\nacg\n\nuR \n; a comment\n>b\nG GT",
        b">a\rACGTN\r>b\rGGT\r",
        ">a\nACGTN\n>b\nGGT\n".encode("utf-16"),
        b"# my reads\n=====\n ACGT.\n\n=====\nggu\n",
    ],
)
def test_every_form_gives_the_same_sequences(tmp_path, data):
    assert [x.sequence for x in read_records(written(tmp_path, data))] == ["ACGTN", "GGT"]


def test_a_gzipped_pipe_is_read():
    out, into = os.pipe()
    os.write(into, gzip.compress(FASTQ, mtime=0))
    os.close(into)
    assert [x[:2] for x in read_records(Path(f"/dev/fd/{out}"))] == [(1, "ACGTN"), (5, "GGT")]
    os.close(out)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "holds no sequence"),
        (b"\n# nothing\n", "holds no sequence"),
        (gzip.compress(b"", mtime=0), "holds no sequence"),
        (FASTQ[:-2], "line 5: the FASTQ record"),
        (FASTQ + b"@c\nACGT\n", "line 9: the FASTQ record"),
        (FASTQ.replace(b"@IIII\n", b"") + FASTQ, "line 1: the FASTQ record"),
        (FASTQ.replace(b"+b\n", b"") + FASTQ, "line 5: the FASTQ record"),
        (FASTQ.replace(b"GGT", b"GXT"), "line 6: 'X' in 'GXT' is not a base"),
        (b">a\nACGT\nAC-T\n", "line 3: '-'"),
        (b"name,sequence\na,ACGT\n", "line 1: .* one sequence a line"),
        (gzip.compress(FASTQ, mtime=0)[:-8], "line 9: the gzip data is cut off"),
        (gzip.compress(FASTQ, mtime=0)[:11], "line 1: the gzip data is cut off"),
        (bz2.compress(FASTQ), "bzip2"),
        (gzip.compress(b"BAM\x01\0\0", mtime=0), "samtools fastq"),
        (bytes(100), "not a text file"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_damaged_file_is_named_with_its_line(tmp_path, data, words):
    with pytest.raises(BdcError, match=f"file: .*{words}"):
        list(read_records(written(tmp_path, data)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (fastq(STRANDS), "line 1: this is FASTQ.* references come first"),
        (fasta([*STRANDS, STRANDS[1]]), "line 61: .* the same as that of line 3"),
        (fasta([*STRANDS, other_side(STRANDS[2])]), "line 61: .* complement of that of line 5"),
        (fasta([*STRANDS, "ACGT"]), "line 61: .* 4 bases, and that of line 1 has 80"),
        (fasta([*STRANDS, "ACN"]), "line 61: base 3"),
        (fasta(["", *STRANDS]), "line 1: .* no bases"),
        (fasta(STRANDS[:3]), "at least 20 references, and there are 3"),
        (fasta(x[:35] for x in STRANDS), "differ at 15 positions"),
    ],
    ids=range(8),
)
def test_references_that_cannot_be_fitted_are_refused(tmp_path, text, words):
    with pytest.raises(BdcError, match=words):
        read_pool(written(tmp_path, text))


def test_the_bases_that_all_strands_share_are_no_payload():
    pool = pool_of([x[:30] + "GATTACA" + x[30:] for x in STRANDS])
    assert (pool.left_primer, pool.right_primer) == (LEFT, RIGHT)
    assert (pool.span, pool.payload_length) == (47, 40)


def test_primers_that_one_strand_lacks_are_reported_and_can_be_given(caplog):
    strands = [*STRANDS, random_bases(random.Random(1), 80)]
    assert pool_of(strands).span > 70 and "--primers" in caplog.text
    assert pool_of(strands, (20, 20)).payload == slice(20, 60)
