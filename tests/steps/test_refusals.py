"""A step refuses tables that do not belong together, says why, and leaves files as they were."""

from pathlib import Path

import pytest

from dnds_tool import InputError, UsageError, read_table

DISTANCE = "distance --sites s.tsv --diffs d.tsv -o x.tsv"


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


@pytest.fixture
def counted(tool):
    tool("sites big.fa -m ng86,gy94 -o s.tsv")
    tool("diffs big.fa -m ng86,gy94 -o d.tsv")


@pytest.mark.parametrize(
    ("before", "line", "message"),
    [
        (None, "distance --sites d.tsv --diffs s.tsv -o x.tsv", "Swap them"),
        (None, "distance --sites d.tsv --diffs d.tsv -o x.tsv", "of diffs, and one of sites"),
        (None, "distance --sites big.fa --diffs d.tsv -o x.tsv", "not one of dnds-tool's tables"),
        (None, "sites s.tsv -o x.tsv", "is a sites table, and sequences are needed"),
        (None, f"{DISTANCE} --code 2", "--code 1, not --code 2"),
        ("diffs genes -m ng86,gy94 -o d.tsv", DISTANCE, "different inputs"),
        ("diffs big.fa -m ng86,gy94 --code 2 -o d.tsv", DISTANCE, "--code 1 and --code 2"),
    ],
)
def test_tables_that_do_not_fit(tool, counted, before, line, message):
    if before:
        tool(before)
    with pytest.raises(InputError, match=message):
        tool(line)
    assert not Path("x.tsv").exists()


def test_a_newer_schema(tool, counted):
    edit("s.yaml", "schema_version: 1", "schema_version: 2")
    with pytest.raises(InputError, match="version 2, which is newer"):
        tool(f"{DISTANCE} --allow-edited")


def test_an_edited_table_needs_the_flag(tool, counted):
    edit("s.tsv", "big\t", "renamed\t")
    edit("d.tsv", "big\t", "renamed\t")
    with pytest.raises(InputError, match=r"does not match its manifest.*--allow-edited"):
        tool(DISTANCE)
    tool(f"{DISTANCE} --allow-edited")
    assert set(read_table("x.tsv")["gene"]) == {"renamed"}


def test_tables_without_manifests_take_the_options_given(tool, counted):
    tool(DISTANCE)
    expected = Path("x.tsv").read_bytes()
    Path("s.yaml").unlink()
    Path("d.yaml").unlink()
    with pytest.raises(InputError, match="has no manifest"):
        tool(DISTANCE)
    with pytest.raises(InputError, match=r"lacks columns of yn00"):
        tool(f"{DISTANCE} --allow-edited")
    tool(f"{DISTANCE} --allow-edited -m ng86,gy94")
    assert Path("x.tsv").read_bytes() == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\ts1\t", "\tother\t", "do not list the same pairs"),
        ("\tng86\t", "\tmy80\t", "a row of each method"),
        ("\tok\t", "\tfine\t", "damaged cell"),
        ("TTT/TTT:", "TTT/XYZ:", "damaged cell"),
        ("\tNA\n", "\n", "damaged row"),
    ],
)
def test_damage_is_named(tool, counted, old, new, message):
    edit("d.tsv", old, new)
    with pytest.raises(InputError, match=message):
        tool(f"{DISTANCE} --allow-edited")


def test_variance_checks_its_sequences_and_settings(tool, counted):
    tool(DISTANCE)
    with pytest.raises(InputError, match="different inputs"):
        tool("variance genes --distance x.tsv -o r.tsv")
    with pytest.raises(InputError, match="--gaps pairwise, not --gaps complete"):
        tool("variance big.fa --distance x.tsv --gaps complete -o r.tsv")
    tool("variance big.fa --distance x.tsv --means -o r.tsv")
    assert len(read_table("means.tsv")) == 2


def test_variance_asks_for_the_pair_list_again(tool, chain):
    Path("pairs.txt").write_text("s0 s1\ns2 s5\n")
    chain("big.fa", "out", "--pairs pairs.txt")
    with pytest.raises(UsageError, match=r"Give --pairs pairs\.txt to this step too"):
        tool("variance big.fa --distance out/steps/distance.tsv -o r.tsv")


def test_a_failed_run_leaves_earlier_outputs(tool, tables):
    tool("run big.fa -o out --no-report")
    before = tables("out")
    Path("broken.fa").write_text("no sequences here\n")
    for line in ("run big.fa broken.fa -m ng86 -o out", "run genes --strict -o out"):
        with pytest.raises(InputError):
            tool(line)
    assert tables("out") == before
    assert sorted(path.name for path in Path("out").iterdir()) == ["results.tsv", "results.yaml"]


def test_users_files_are_never_written_over(tool):
    Path("sites.yaml").write_text("method: ng86\n")
    with pytest.raises(UsageError, match="not a manifest"):
        tool("sites big.fa --config sites.yaml -o sites.tsv")
    with pytest.raises(UsageError, match="is an input"):
        tool("sites big.fa -o big.fa")
    Path("plots").mkdir()
    Path("plots/mine.pdf").write_text("mine")
    tool("run big.fa -o .")
    assert Path("plots/mine.pdf").read_text() == "mine"
    assert list(Path("plots").glob("*.svg"))
