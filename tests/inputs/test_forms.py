"""Every form of an input gives the bytes that a clean FASTA file gives."""

import gzip
import os
import shlex
import subprocess
import sys

import pytest
from Bio import bgzf

import dnds_tool
from tests.formats import writers as w
from tests.inputs.samples import family, keys, numbers

RECORDS = family()
TEXT_FORMS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.fixture
def table(tmp_path, put, run):
    def table_of(content):
        run(put("gene.txt", content))
        return (tmp_path / "out/results.tsv").read_bytes()

    return table_of


@pytest.mark.parametrize("write", w.WRITERS)
def test_formats(table, write):
    assert table(write(RECORDS)) == table(w.fasta(RECORDS))


@pytest.mark.parametrize(
    "write", [w.fasta_wrapped, w.axt, w.phylip_strict, w.paml, w.clustal, w.nexus, w.mega, w.table]
)
def test_text_forms_and_letters(table, write):
    records = family(["Müller’s", "café"])  # noqa: RUF001
    clean = table(write(records))
    for name, form in TEXT_FORMS.items():
        assert table(form(write(records))) == clean, name
    for change in (str.lower, lambda letters: letters.replace("T", "U")):
        assert table(write({name: change(s) for name, s in records.items()})) == clean


@pytest.mark.parametrize("width", [10**9, 60])
def test_axt(put, run, width):
    pair = family("ab")
    from_axt = run(put("pair.fasta", w.axt(pair, width, "a-b")))
    assert from_axt.gene.tolist() == ["a-b"]
    assert numbers(from_axt) == numbers(run(put("pair.axt", w.fasta(pair))))


@pytest.mark.parametrize(
    ("script", "gene"),
    [
        ("TOOL run gene.fa.gz", "gene"),
        ("TOOL run - < gene.fa", "stdin"),
        ("cat gene.fa.gz | TOOL run /dev/stdin", "stdin"),
        (
            "TOOL run <(cat gene.fa) --pairs <(echo human chimp mouse) --config <(echo code: 1)",
            "pipe",
        ),
    ],
)
def test_containers(tmp_path, put, run, script, gene):
    expected = numbers(run(put("gene.fa", w.fasta(RECORDS))))
    with bgzf.BgzfWriter(tmp_path / "gene.fa.gz") as file:
        file.write(w.fasta(RECORDS).encode())
    command = script.replace("TOOL", f"{shlex.quote(sys.executable)} -m dnds_tool")
    subprocess.run(["bash", "-c", f"{command} -o piped --no-report"], cwd=tmp_path, check=True)
    results = dnds_tool.read_table(tmp_path / "piped/results.tsv")
    assert (set(results.gene), numbers(results)) == ({gene}, expected)


def test_a_folder_is_its_files_and_may_hold_earlier_output(tmp_path, put, run):
    files = [put("a.fa", w.fasta(RECORDS)), put("b.nuc", w.paml(family(seed=1)))]
    several = run(*files)
    assert several.gene.tolist() == ["a"] * 3 + ["b"] * 3
    for _ in range(2):
        assert dnds_tool.run(tmp_path, tmp_path).equals(several)


def test_names_stay_as_typed_through_every_step(tmp_path, put, run, cli):
    names = ["007", "1e3", "NA", "nan", "gi|1|x", "é人类", "x" * 5000, "=1+1", "-x", "@a", "+b"]
    names += ["'c", '"d"', "<b>", "$(id)", "e\\t", "#f"]
    results = run(put("1.10.fa", w.fasta(family(names))))
    assert set(results.gene) == {"1.10"}
    assert keys(results)[: len(names) - 1] == [("007", name) for name in names[1:]]
    text = (tmp_path / "out/results.tsv").read_text()
    assert all(f"\t'{name}\t" in text for name in ("=1+1", "-x", "@a", "+b"))
    cli("align", "1.10.fa", "-o", "a.tsv")
    dnds_tool.run(tmp_path / "a.tsv", tmp_path / "again")
    assert (tmp_path / "again/results.tsv").read_text() == text


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS allows only UTF-8 file names")
def test_a_file_name_that_is_not_utf8(tmp_path, put, cli):
    cli("run", put(os.fsdecode(b"caf\xe9.fa"), w.fasta(RECORDS)), "-o", "out")
    assert set(dnds_tool.read_table(tmp_path / "out/results.tsv").gene) == {"café"}


def test_standard_input_serves_one_purpose(cli):
    assert "only once" in cli("run", "-", "--pairs", "-", "-o", "out", code=2, input="").stderr


def test_ambiguous_bases_of_a_public_file(shared_data, run):
    results = run(shared_data / "HIV_RT.nex", reference="N2199809")
    assert len(results) == 475
    assert results.notes.str.contains("ambiguous_codons").all()


def test_settings(put, run, cli):
    gene = put("gene.fa", w.fasta(RECORDS))
    config = put("a.yaml", "Method: [NG86, Yn00]\r\ncode: STANDARD\r\nkappa: 2e0".encode("utf-16"))
    assert run(gene, config=config).equals(run(gene, method="ng86,yn00", kappa=2))
    put("b.yaml", "methd: ng86\n")
    assert "'method'" in cli("run", gene, "-o", "x", "--config", "b.yaml", code=2).stderr


@pytest.mark.parametrize(
    ("name", "code", "pairs"),
    [
        ("abglobin.nuc", 1, 10),
        ("bglobin.nex", 1, 136),
        ("bigmhc.phy", 1, 18_336),
        ("drosophila.fasta", 1, 351),
        ("example.axt", 1, 1),
        ("HIVenvSweden.txt", 1, 78),
        ("human_orangutan_mt12.fasta", 2, 1),
        ("lysin.nuc", 1, 300),
        ("lysozymeLarge.nuc", 1, 171),
        ("mtCDNApri.nuc", 2, 21),
    ],
)
def test_public_files(shared_data, run, name, code, pairs):
    results = run(shared_data / name, code=code, method="ng86")
    assert len(results) == pairs
    assert set(results.status) <= {"ok", "identical", "no_synonymous", "saturated"}
