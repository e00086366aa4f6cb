"""Bad input is refused in one line, and files as people save them read like clean ones."""

import pytest

import bdc_capacity
from bdc_capacity.paper.law_file import read_law
from bdc_capacity.proof.theorem4.law import law_mapping

LAW = "length,probability\n3,0.5\n8,0.499\n15,0.001\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "command"),
    [
        ("k must be", "cell 5 6"),
        ("k must be", "cell 5 -1"),
        ("n must be", "cell 99 3"),
        ("invalid int", "cell 5.5 2"),
        ("must be a number", "cell 5 2 --tolerance nan"),
        ("positive", "cell 5 2 --tolerance 0"),
        ("positive", "cell 5 2 --tolerance 1e999"),
        ("cannot be reached", "cell 20 8 --tolerance 1e-12"),
        ("GB of memory", "cell 40 20"),
        ("GB of memory", "cell 26 13 --solver sparse"),
        ("GB of memory", "cell 30 13 --solver sparse"),
        ("stops at", "cell 22 12 --solver algorithm4"),
        ("threads", "cell 5 2 --threads 0"),
        ("cannot write", "cell 28 11 --output /dev/null/cell.csv"),
        ("d must be", "search --d 1"),
        ("d must be", "search --d -0.1"),
        ("limit is", "search --d 0.999"),
        ("lambda must be", "search --poisson 0"),
        ("not allowed with", "search --d 0.5 --poisson 1"),
        ("seed", "search --d 0.5 --seed -1"),
        ("cannot read", "rate absent.csv --d 0.5"),
        ("d must be", "bounds 1.5"),
        ("must be a number", "bounds nan"),
        ("unknown preset", "reproduce --preset slow"),
        ("did you mean 'tolerance'", "reproduce --config tolerence=0.1"),
        ("is not a number", "reproduce --config tolerance=nan"),
        ("lower_d", "reproduce --config lower_d=[0.5,1.5]"),
        ("without braces", "reproduce --config results_dir={x}"),
        ("KEY=VALUE", "reproduce --config n_max"),
        ("--cores must be", "reproduce --cores 0"),
        ("no profile 'absent'", "reproduce --profile absent"),
        ("one or more values of d", "bounds"),
        ("must be a number", "bounds 1/0"),
        ("must be a number", "bounds 1/2/3"),
        ("d must be", "bounds 0.5 3/2"),
    ],
)
def test_bad_arguments(refused, words, command):
    refused(words, *command.split())


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("sum to 0.9", "length,probability\n1,0.5\n2,0.4"),
        ("probability -0.5", "length,probability\n1,-0.5\n2,1.5"),
        ("line 2: probability 'nan'", "length,probability\n1,nan"),
        ("whole number", "length,probability\n1.5,1"),
        ("whole number", "length,probability\n0,1"),
        ("whole number", "length;probability\n1.000;1"),
        ("from 1 to 8192", "length,probability\n1000000000000,1"),
        ("repeated", "length,probability\n1,0.5\n1,0.5"),
        ("decimal commas", "length,probability\n1,0,5\n2,0,5"),
        ("no line names", "1,0.5\n2,0.5"),
        ("no line names", ""),
        ("probability '1/0'", "length,probability\n1,1/0"),
        ("probability '01-Mar'", "length,probability\n1,01-Mar"),
        ("empty", "length,probability\n"),
        ("not a text file", "PK\3\4\0\0"),
        ("logarithms", "length,probability\n1,0.5\n4000,0.5"),
        pytest.param("over the limit", LAW + "\n" * 9_000_000, id="huge"),
    ],
)
def test_bad_laws(refused, tmp_path, words, text):
    (tmp_path / "law.csv").write_text(text)
    refused(words, "rate", tmp_path / "law.csv", "--d", "0.5")


def test_a_law_that_is_all_but_deleted_is_refused():
    with pytest.raises(bdc_capacity.BdcError, match="short runs rarer"):
        bdc_capacity.rate({1: 1.0}, d=0.9999)


@pytest.mark.parametrize(
    "data",
    [
        *(LAW.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        LAW.replace("\n", "\r\n").encode(),
        LAW.replace("\n", "\r").encode(),
        LAW.replace(",", "\t").encode(),
        LAW.replace(",", "   ").encode(),
        LAW.replace(",", ";").replace(".", ",").encode(),
        LAW.replace("0.001", "1e-3").replace("\n", "\n\n,\n").encode(),
        ("# " + LAW).encode(),
        b"# length,probability\n3.000e+00 5.0e-01\n8.000e+00 4.99e-01\n1.5e+01 1.0e-03\n",
        b"# the length and probability of runs\n# length probability\n3 .5\n8 .499\n15 .001",
        b"Run length probability table\n length , probability\n3 , 1/2 # half\n8,.499\n15,.001",
        b"length probability\n3 1/2\n8 499/1000\n15 1/1000\n",
        ("Läufe, länge\n\n" + LAW).encode("cp1252"),
        b'Probability, note, LENGTH\n"0,5",a,3\n49.9%,,8.0\n.001,"b, c",15',
    ],
)
def test_laws_as_people_save_them(tmp_path, data):
    (tmp_path / "law.csv").write_bytes(data)
    law = law_mapping(read_law(tmp_path / "law.csv"))
    assert law == pytest.approx({3: 0.5, 8: 0.499, 15: 0.001})
