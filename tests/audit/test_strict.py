"""What `bdc verify` makes of tables from elsewhere, and `--strict`, which fails the rest."""

import json
import random
import shutil

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.audit import verification

pytestmark = pytest.mark.usefixtures("remembering")
# The samples of format 1 prove 0.105672 <= C(0.5) <= 0.1691723.
SAMPLES = ROOT / "tests" / "formats" / "1"
LONGTABLE = r"""\begin{longtable}{@{}rrr@{}}
d & \textbf{lower} & upper \\ % bits per input bit
\endfirsthead
d & \textbf{lower} & upper \\
\endhead
\multicolumn{3}{r}{continued} \\
\endfoot
\endlastfoot
0.5 & \textbf{0.10} & $\mathbf{0.17}$ \\[2pt]
% 0.1 & 0.56 & 0.58 \\
\end{longtable}
"""


@pytest.fixture
def check(bdc, tmp_path):
    for name in ("source.json", "output_code.json"):
        shutil.copy(SAMPLES / name, tmp_path)

    def run(name, text, *flags):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return bdc("verify", tmp_path, *flags)

    return run


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("'lower (bits)' reads as", "d,lower (bits),upper (bits)\n0.5,0.9,0.01\n"),
        ("'Our upper bound' reads as", "| Deletion | Our upper bound |\n|-|-|\n| 0.5 | 0.01 |\n"),
        ("wrong number of fields", "d Upper bound\n0.5 0.01\n"),
        ("upper is below", '| "d | upper |\n|-|-|\n| 0.5 | 0.01 |\n'),
        ("'UB' reads as", "p\tUB\n0.5\t0.01\n"),
        ("'Our upper bound' reads as", "d|lower\n-|-\n0.5|0.1\n\np,Our upper bound\n0.5,0.01\n"),
        ("above its headings", "lower,1.0,0.9,runs\nside,d,constant,method\nupper,0.72,1.0,x\n"),
        ("above its headings", "0.5,0.9\nd,lower\n"),
        ("'lower_nats' reads as", '{"d": 0.5, "lower": 0.01}\n{"d": 0.6, "lower_nats": 0.9}\n'),
        ("'lower_bits' cannot be checked", '{"d": 0.6, "lower_bits": 0.9}\n'),
        ("'d (%)' reads as", "d (%),upper\n0.5,0.17\n"),
        ("it has no column 'd', only", "$\\sqrt{d}$,upper\n0.5,0.17\n"),
        ("'-lower' reads as", "d,-lower,upper\n0.5,-0.9,0.17\n"),
        ("upper is below", LONGTABLE.replace("0.17", "0.16")),
        ("is not a number", LONGTABLE.replace(r"\textbf{0.10}", r"\textbf{0.10}{9}")),
        ("lower is above", "d;lower;upper\n0,5;0,11;0,17\n"),
        ("4 fields under 2 headings", "d,lower\n0,5,0,1\n"),
        ("does not end in a newline", "d,lower\n0.5,0.1"),
    ],
)
def test_a_false_or_doubtful_table_fails_with_its_cause(check, words, text):
    result = check("mine", text)
    assert result.status == 1 and words in result.err, result


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "d;lower;upper\n0,5;0,10;0,17\n",
        LONGTABLE,
        "| $d$ | **Lower bound** |\n|---|---|\n| 0.5 | **0.1** |\n",
        pd.DataFrame({"d": [0.5, 0.4], "lower": [0.1, 0.1]}).to_csv(),
    ],
)
def test_a_true_table_holds_however_it_is_set(check, text):
    result = check("mine.txt", text, "--strict")
    assert result.out.startswith("all hold: 2 certificates, 1 table"), result
    assert ("its comments" in result.out) == ("%" in text)


@pytest.mark.slow
@pytest.mark.parametrize("header", ["d lower upper", "d,lower,upper"])
@pytest.mark.parametrize("delimiter", [" ", ","])
def test_a_table_from_numpy_is_read_to_the_last_digit(bdc, check, tmp_path, header, delimiter):
    for lower, status in ((0.105672, 0), (np.nextafter(0.105672, 1), 1)):
        rows = [[0.5, lower, 0.1691723]]
        np.savetxt(tmp_path / "mine.txt", rows, delimiter=delimiter, header=header)
        assert bdc("verify", tmp_path, "--strict").status == status


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "channel"),
    [
        ({"successor": [[0, 0]], "flip": [0.3]}, ("--d", 0.2, "--block", 8, "--effort", 0)),
        ({"lengths": [1.5], "transition": [1]}, ("--poisson", 3)),
    ],
)
def test_a_sources_own_answer_holds_beside_its_certificate(bdc, tmp_path, source, channel):
    (path := tmp_path / "source.json").write_text(json.dumps(source))
    line = bdc("rate", path, *channel, "--json", "--certificate", tmp_path / "mine.json").out
    (tmp_path / "answer.json").write_text(line)
    assert bdc_capacity.verify(tmp_path, strict=True).tables == 1
    assert bdc_capacity.verify(tmp_path, strict=True)
    answer = json.loads(line)
    (tmp_path / "answer.json").write_text(json.dumps(answer | {"rate": answer["rate"] + 1e-6}))
    assert not bdc_capacity.verify(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "content", "unread"),
    [
        ("._source.json", b"\0\5\26\7\0\2\0\0Mac OS X" + bytes(4000), 0),
        (".DS_Store", b"\0\0\0\1Bud1" + bytes(6000), 0),
        (".vscode/settings.json", '{\n  // mine\n  "editor.rulers": [100],\n}\n', 1),
        (".vscode/tasks.json", '{"tasks": [{"group": {"kind": "build"}}]}', 1),
        ("out.json", "", 0),
        ("out.csv", "", 0),
        ("paper.pdf", b"%PDF-1.4\n\0", 1),
        ("notes.txt", "C(1/2) is at most 0.01\n", 1),
        ("more.jsonl", '{"d": 0.5, "lower": 0.1}\n{"d": 0.6, "lo": 0.9}\n', 1),
        ("mine.csv", "d,lower,method\n0.5,0.1,C < 0.01\n", 1),
    ],
)
def test_a_foreign_file_is_named_and_fails_strict_unless_it_is_litter(
    bdc, check, tmp_path, name, content, unread
):
    plain, strict = check(name, content), check(name, content, "--strict")
    assert plain.status == 0 and name.rpartition("/")[2] in plain.out
    assert plain.out.splitlines()[0].endswith("; 1 file not read in full") == unread
    assert bdc("bounds", 0.5, "--results", tmp_path).status == 0
    assert strict.status == unread


def test_a_whole_run_is_strict_and_counts_its_own_files_in_one_line(bdc, quick):
    result = bdc("verify", quick, "--strict")
    assert (result.status, result.err) == (0, "")
    assert result.out.splitlines()[-1].endswith("files known to state no bound")
    assert len(result.out.splitlines()) == 3


@pytest.mark.slow
def test_what_releases_stored_and_published_is_strict():
    for paths in (
        ["tests/formats/1", "tests/formats/2", "tests/formats/3"],
        ["results/published", "paper_figures"],
    ):
        audit = verification.Audit(strict=True)
        audit.read_all([ROOT / path for path in paths])
        assert audit.failures == []


FALSE = "0.000123"  # as an upper bound on anything here
WORDS = [
    *("upper", "Upper bound", "U", "best", "ours", "x", "", "method", "upper_method", "tolerance"),
    *("seconds", "code", "version", "penalty", "Obergrenze", "upper (%)", "C(d)", "\\overline{C}"),
]
FORMS = [
    "{d},{name}\n0.5,{x}\n",
    "{d},lower,{name}\n0.5,0.1,{x}\n",
    "0.5,{x}\n{d},{name}\n",
    "{d};{name}\n0,5;{x}\n",
    "| {d} | lower | {name} |\n|-|-|-|\n| 0.5 | 0.1 | {x} |\n",
    "{d} & lower & {name} \\\\\n0.5 & 0.1 & {x} \\\\\n",
    "| d | lower |\n|-|-|\n| 0.5 | 0.1 |\n\n{name} at 0.5 is {x}\n",
    '{{"{d}": 0.5, "{name}": {x}}}\n',
    '{{"d": 0.5, "lower": 0.1}}\n{{"{d}": 0.5, "{name}": {x}}}\n',
    '{{"d": 0.5, "lower": 0.1, "{name}": [{x}]}}\n',
    '{{"settings": {{"d": 0.5, "upper": {x}}}}}\n',
    "bdc: {name} C(0.5) <= {x}\n",
    "5 s: the {name} bound is {x}\n",
    "C(0.5) <= {x}",
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_false_bound_gets_past_strict(sound, tmp_path, seed):
    """The fixture has proved the certificates, and any that changes must fail before its proof."""
    rng, folder = random.Random(seed), shutil.copytree(sound, tmp_path / "results")
    proofs = [*folder.glob("*.json"), *folder.glob("*.npz"), folder / "omitted.csv"]

    def failures(path):
        (audit := verification.Audit(strict=True)).read_all([path, *proofs])
        audit.follow()
        return audit.failures

    assert not failures(folder)
    texts = [x for x in sorted(folder.rglob("*.*")) if x.suffix not in (".npz", ".parquet")]
    for _ in range(100):
        d = rng.choice(["d", "d", "p", "D (%)", "Deletion probability"])
        false = rng.choice(FORMS).format(d=d, name=rng.choice(WORDS), x=FALSE)
        path = rng.choice([*texts, *(folder / f"new{x}" for x in ("", ".pdf", ".txt", ".json"))])
        before = path.read_text() if path.exists() else None
        lines = (before or "").splitlines(keepends=True)
        how = rng.choice(["replace", "insert", "insert", "sort", "reword"])
        if how == "reword" and path.suffix == ".csv" and "upper" in lines[0]:
            header, row = (line.strip().split(",") for line in (lines[0], lines[-1]))
            row[header.index("upper")] = FALSE
            header = [rng.choice([name, name, rng.choice(WORDS)]) for name in header]
            lines = [",".join(line) + "\n" for line in (header, row)]
        else:
            lines = [] if how == "replace" else lines
            lines.insert(rng.randint(0, len(lines)), false)
        path.write_text("".join(sorted(lines) if how == "sort" else lines))
        assert failures(path), path.read_text()
        path.unlink() if before is None else path.write_text(before)
