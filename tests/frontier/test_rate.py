"""`bdc rate` and `bdc bounds`, on what a user brings."""

import json
import math

import numpy as np
import pytest

import bdc_capacity
from bdc_capacity import FiniteStateSource

MARKOV = {"successor": [[0, 0]], "flip": [0.3]}
TWO_STATES = {"successor": [[0, 1], [0, 1]], "flip": [0.4, 0.2]}


def entropy(chances):
    return -sum(p * math.log2(p) for p in chances if p)


@pytest.mark.slow
def test_a_markov_source_gets_its_certified_rate(bdc, tmp_path):
    (tmp_path / "source.json").write_text(json.dumps(MARKOV))
    options = "--d", "1/5", "--json", "--certificate", tmp_path / "out" / "mine.json"
    found = json.loads(bdc("rate", tmp_path / "source.json", *options).out)
    assert found["rate"] == bdc_capacity.rate(MARKOV, d=0.2).rate
    # The same source has geometric runs, whose rate Theorem 4 bounds a little less tightly.
    by_runs = bdc_capacity.rate({z: 0.3 * 0.7 ** (z - 1) for z in range(1, 70)}, d=0.2).rate
    assert by_runs < found["rate"] < by_runs + 0.01
    assert found["ratio"] == pytest.approx(found["rate"] / 0.8, abs=2e-9)
    assert json.loads((tmp_path / "out" / "mine.json").read_text())["lower"] == found["rate"]
    assert bdc_capacity.verify(tmp_path / "out").ok
    again = bdc("rate", tmp_path / "out" / "mine.json", "--d", "0.2", "--block", 8, "--effort", 0)
    assert 0.3 < float(again.out.split()[2]) < found["rate"]


def test_with_few_deletions_the_rate_nears_the_sources_entropy():
    exact = 2 / 3 * entropy([0.4, 0.6]) + 1 / 3 * entropy([0.2, 0.8])
    assert exact - 0.002 < bdc_capacity.rate(TWO_STATES, d=1e-4).rate < exact


@pytest.mark.slow
@pytest.mark.parametrize(
    "data",
    [
        json.dumps(TWO_STATES, indent=2).replace("\n", "\r\n").encode("utf-16"),
        b'\xef\xbb\xbf {"Flip": ["2/5", "20%"], "SUCCESSOR": [[0.0, 1], [0, "1"]], "note": "mine"}',
        b'{\n  // after a flip, flip less often\n  "successor": [[0, 1], [0, 1],],\n'
        b'  "flip": [2/5, .2], # or so\n}',
        b"/* mine */ {successor:[[0,1],[0,1]], 'flip':[40%, 1 / 5]}",
        "{\u201csuccessor\u201d: [[0, 1], [0, 1]], \u201cflip\u201d: [0.4, 0.2]}".encode(),
    ],
)
def test_sources_as_people_save_them(bdc, tmp_path, data):
    (tmp_path / "plain.json").write_text(json.dumps(TWO_STATES))
    (tmp_path / "typed.txt").write_bytes(data)
    plain, typed = (
        bdc("rate", tmp_path / name, "--d", "0.1", "--block", 8, "--effort", 0)
        for name in ("plain.json", "typed.txt")
    )
    assert plain.status == 0 and typed.out == plain.out


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("has no 'flip'", '{"successor": [[0, 0]]}'),
        ("needs the keys", '{"states": 1}'),
        ("not a state", '{"successor": [[0, 1]], "flip": [0.3]}'),
        ("not a state", '{"successor": [[0, 0.5]], "flip": [0.3]}'),
        ("two successors", '{"successor": [[0, 0, 0]], "flip": [0.3]}'),
        ("two successors", '{"successor": [[0, 0]], "flip": [0.3, 0.3]}'),
        ("equally long", '{"successor": [[0, 0], [0]], "flip": [0.3, 0.3]}'),
        ("not in [0, 1]", '{"successor": [[0, 0]], "flip": [1.3]}'),
        ("must be a number", '{"successor": [[0, 0]], "flip": [NaN]}'),
        ("must be a number", '{"successor": [[0, 0]], "flip": [true]}'),
        ("list of numbers", '{"successor": [[0, 0]], "flip": 0.3}'),
        ("mixes too slowly", '{"successor": [[0, 0], [1, 1]], "flip": [0.3, 0.4]}'),
        ("given twice", '{"successor": [[0, 0]], "flip": [0.3], "flip": [0.4]}'),
        ("line 2: not valid JSON", '// mine\n{"successor": [[0, 0]] "flip": [0.3]}'),
        ("closing bracket", '{"successor": [[0, 0]], "flip": [0.3'),
        ("'flip' must be a number, not '0.3 0.4'", '{"successor": [0, 0],\n"flip": [0.3 0.4]}'),
        ("one object", "[[0, 0]]"),
    ],
)
def test_bad_sources(refused, tmp_path, words, text):
    (tmp_path / "source.json").write_text(text)
    refused(words, "rate", tmp_path / "source.json", "--d", "0.2", "--block", 5)


def test_a_certificate_never_replaces_its_input(refused, tmp_path):
    (path := tmp_path / "source.json").write_text(json.dumps(MARKOV))
    (link := tmp_path / "link.json").symlink_to(path)
    for certificate in (path, link):
        refused("is an input", "rate", path, "--d", 0.2, "--certificate", certificate)
    assert json.loads(path.read_text()) == MARKOV


def test_a_saved_source_has_the_rate_of_its_flips(tmp_path):
    markov = FiniteStateSource("01", ["0", "1"], [[0.7, 0.3], [0.3, 0.7]], [[0, 1]] * 2)
    markov.save(tmp_path / "source.json")
    small = {"d": 0.2, "block": 8, "effort": 0}
    rates = [bdc_capacity.rate(x, **small).rate for x in (tmp_path / "source.json", markov, MARKOV)]
    assert rates == pytest.approx([rates[-1]] * 3, abs=2e-7)


def test_a_saved_source_need_not_treat_its_symbols_alike():
    no_two_ones = FiniteStateSource("01", ["0", "1"], [[0.6, 0.4], [1, 0]], [[0, 1], [0, 0]])
    exact = entropy([0.6, 0.4]) / 1.4
    assert exact - 0.002 < bdc_capacity.rate(no_two_ones, d=1e-4, block=10, effort=0).rate < exact
    with pytest.raises(bdc_capacity.BdcError, match="takes two"):
        bdc_capacity.rate(FiniteStateSource("abc", ["s"], [[0.5, 0.5, 0]], [[0] * 3]), d=0.1)


def test_a_single_row_may_be_flat():
    small = {"d": 0.2, "block": 8, "effort": 0}
    flat = bdc_capacity.rate(MARKOV | {"successor": [0, 0]}, **small)
    assert flat == bdc_capacity.rate(MARKOV, **small)


def test_a_source_of_bits_has_no_poisson_rate():
    with pytest.raises(bdc_capacity.BdcError, match="takes --d"):
        bdc_capacity.rate(MARKOV, poisson=0.2)


@pytest.mark.parametrize("delimiter", [",", " "])
def test_a_law_from_numpy(tmp_path, delimiter):
    law = {3: 0.5, 8: 0.3, 15: 0.2}
    rows = np.array(list(law.items()))
    np.savetxt(tmp_path / "law.csv", rows, delimiter=delimiter, header="length,probability")
    assert bdc_capacity.rate(tmp_path / "law.csv", d=0.5) == bdc_capacity.rate(law, d=0.5)


def test_a_law_of_fractions(tmp_path):
    (tmp_path / "law.csv").write_text("length,probability\n1,1/3\n2,1/3\n3,1/3\n")
    uniform = dict.fromkeys((1, 2, 3), 1 / 3)
    assert bdc_capacity.rate(tmp_path / "law.csv", d=0.5) == bdc_capacity.rate(uniform, d=0.5)


def test_a_negative_rate_says_that_it_proves_nothing(bdc, tmp_path):
    (tmp_path / "law.csv").write_text("length,probability\n1,1\n")
    text, data = (bdc("rate", tmp_path / "law.csv", "--d", "0.5", *x) for x in ([], ["--json"]))
    assert text.status == 0 and text.out.startswith("C(0.5) >= -0.43")
    assert "proves nothing" in text.out and "proves nothing" in data.err
    assert json.loads(data.out)["rate"] == bdc_capacity.rate({1: 1}, d=0.5).rate


def test_bounds_takes_fractions_and_several_d(bdc):
    singles = [bdc("bounds", d, "--json").out for d in ("0.5", "0.25", "0.1")]
    assert bdc("bounds", "1/2", "1/4", "--d", "10%", "--json").out == "".join(singles)
    assert [json.loads(line)["d"] for line in singles] == [0.5, 0.25, 0.1]
    assert bdc("bounds", "--d", "1/2").out == bdc("bounds", "0.5").out
    assert bdc("bounds", "0.1", "0.2").out.count("<= C(") == 2
