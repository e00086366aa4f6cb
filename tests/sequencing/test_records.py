"""Files as sequencers and people leave them are read, and damaged ones are named by line."""

import bz2
import gzip
import io
import lzma
import os
import random
from pathlib import Path

import pytest
from Bio.bgzf import BgzfWriter
from simulated_reads import LEFT, fasta, fastq, other_side, random_bases, random_strands

from bdc_capacity import BdcError
from bdc_capacity.sequencing.pool import pool_of, read_pool
from bdc_capacity.sequencing.records import BGZF_END, read_records

FASTQ = b"@a\nACGTN\n+\n@IIII\n@b\nGGT\n+b\nIII\n"
BLOCK = io.BytesIO()
with BgzfWriter(fileobj=BLOCK) as writer:
    writer.write(FASTQ)
    writer.flush()
    BLOCK = BLOCK.getvalue()
STRANDS = random_strands(random.Random(0), 30, 40)


def written(tmp_path, data):
    (path := tmp_path / "file.gz").write_bytes(data if isinstance(data, bytes) else data.encode())
    return path


@pytest.mark.parametrize(
    "data",
    [
        FASTQ,
        FASTQ.rstrip(),
        bz2.compress(FASTQ),
        lzma.compress(FASTQ),
        BLOCK + BGZF_END,
        ">a\n5'-ACGTN-3'\n>b\n5\u2032 GGT 3\u2032\n",
        FASTQ.replace(b"\n", b"\r\n") + b"\r\n",
        gzip.compress(FASTQ[:17], mtime=0) + gzip.compress(FASTQ[17:], mtime=0),
        b"@a\nACG\nTN\n+\nIII\n@I\n\n@b\nGGT\n+\nIII\n",
        b"\xef\xbb\xbf\n>a caf\xe9\nacg\n\nuR \n; a comment\n>b\nG GT",
        b">a\rACGTN\r>b\rGGT\r",
        ">a\nACGTN\n>b\nGGT\n".encode("utf-16"),
        b"# my reads\n=====\n ACGT.\n\n=====\nggu\n",
    ],
    ids=lambda _: "",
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
        (gzip.compress(FASTQ, mtime=0)[:-8], "the compressed data is cut off"),
        (gzip.compress(FASTQ, mtime=0)[:11], "line 1: the compressed data is cut off"),
        (lzma.compress(FASTQ)[:40] + bytes(60), "the compressed data is cut off or damaged"),
        (gzip.compress(FASTQ, mtime=0)[:10] + b"\xff" * 40, "cut off or damaged"),
        (BLOCK, "BGZF file lacks its end marker"),
        (gzip.compress(b"BAM\x01\0\0", mtime=0), "samtools fastq"),
        (bytes(100), "not a text file"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_damaged_file_is_named_with_its_line(tmp_path, data, words):
    with pytest.raises(BdcError, match=f"file.gz: .*{words}"):
        list(read_records(written(tmp_path, data)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (fastq(STRANDS), "line 1: this is FASTQ.* references come first"),
        (fasta([*STRANDS, "ACGT"]), "the shortest, which has 4 bases"),
        ("".join(f"{x},{x[:20]}\n" for x in STRANDS), "several columns hold bases"),
        ("".join(f"a,{x}\n" for x in [STRANDS[0] + "X", *STRANDS]), "line 1: 'X'"),
        (fasta([*STRANDS, "ACN"]), "line 61: base 3"),
        (fasta(["", *STRANDS]), "line 1: .* no bases"),
        (fasta(STRANDS[:3]), "at least 20 different references, and there are 3"),
        (fasta(x[:35] for x in STRANDS), "differ at 15 positions"),
    ],
    ids=range(8),
)
def test_references_that_cannot_be_fitted_are_refused(tmp_path, text, words):
    with pytest.raises(BdcError, match=words):
        read_pool(written(tmp_path, text))


@pytest.mark.parametrize(
    ("top", "row", "bottom"),
    [
        ("", "{x}\n", ""),
        ("; ordered in May\n====\n", "5'-{x}-3'\r\n\r\n====\r\n", ""),
        ("Name,Sequence\n", '"oligo {n}, plate 1",{x}\n', ",\n,\n"),
        ("My order\n\nSequence\tScale\n", "5'- {spaced} -3'\t25nm\n", ""),
        ("\ufeffprimer;SEQUENCE;name\n", LEFT + ";{x};a{n}\n", ""),
        ("", "oligo_{n} {x}\n", ""),
    ],
)
def test_an_order_sheet_gives_its_strands(tmp_path, top, row, bottom):
    triplets = (" ".join(x[at : at + 3] for at in range(0, len(x), 3)).lower() for x in STRANDS)
    rows = (row.format(n=n, x=STRANDS[n], spaced=x) for n, x in enumerate(triplets))
    assert read_pool(written(tmp_path, top + "".join(rows) + bottom)).strands == STRANDS


def test_a_duplicate_on_either_side_counts_once():
    pool = pool_of([*STRANDS, STRANDS[1], other_side(STRANDS[2])])
    assert (pool.strands, pool.duplicates) == (STRANDS, 2)


def test_shared_bases_are_no_payload_whatever_the_lengths():
    pool = pool_of([x[:30] + "GATTACA" + x[30 + n % 3 :] for n, x in enumerate(STRANDS)])
    assert (pool.primers, pool.shared_bases) == ((20, 20), 7)
    assert [pool.payload_length(n) for n in range(3)] == [40, 39, 38]


def test_primers_that_a_few_strands_lack_are_found_or_can_be_given():
    control = random_bases(random.Random(1), 80)
    assert pool_of([control, *random_strands(random.Random(2), 99, 40)]).primers == (20, 20)
    assert pool_of([control, *STRANDS]).primers < (9, 9)
    assert pool_of([control, *STRANDS], (20, 20)).payload(0) == slice(20, 60)
