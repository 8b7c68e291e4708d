"""With --preset paml, five methods equal a live yn00 (written against PAML 4.9j).

Each test records its pairs and largest difference: see them with ``--junitxml FILE``.
"""

import os
from itertools import islice

import pytest

import dnds_tool
from tests.peers import paml
from tests.reference import samples, yang_nielsen
from tests.reference.genetics import codon_pairs

FILES = {
    "abglobin.nuc": 1,
    "lysin.nuc": 1,
    "HIVenvSweden.txt": 1,
    "lysozymeLarge.nuc": 1,
    "bigmhc.phy": 1,
    "mtCDNApri.nuc": 2,
}
# Close pairs whose weights are still moving when PAML stops, after ten rounds. See the last test.
CUT_SHORT = {
    "lysozymeLarge.nuc": [("13.Allen_Ani", "14.talapoin_Mta"), ("13.Allen_Ani", "16.vervet_Cae")],
    "bigmhc.phy": [("HSU50574", "HOSA17224"), ("HSU04245", "HSU21052"), ("HSU04245", "HSU29057")],
}

WEIGHTINGS = pytest.mark.parametrize("weighting", [0, 1], ids=["equal", "weighted"])


def allowed(method, column):
    if column in ("S", "N"):
        return 0.0501  # printed with one decimal
    return 5e-4 if method == "yn00" else 1e-4  # PAML stops iterating at 5e-4


@pytest.fixture
def compare(tmp_path, record_property):
    def compare(sequence_file, code, weighting, data_sets=1, most_saturated=0.0):
        printed = paml.yn00(sequence_file, tmp_path, code, data_sets, weighting)
        options = {"method": ",".join(printed), "code": code, "preset": "paml"}
        table = dnds_tool.run([sequence_file], tmp_path / "out", **options)
        cut_short = CUT_SHORT.get(sequence_file.name, []) if weighting else []
        for method, theirs in printed.items():
            ours = table[table.method == method].set_index(["seq1", "seq2", "gene"])
            # PAML's omega is a ratio of what is compared here, or a stand-in such as 99.
            theirs = theirs.drop(columns="omega", errors="ignore").set_axis(ours.index)
            saturated = ours.status == "saturated"
            assert saturated.mean() <= most_saturated
            aside = saturated | ours.index.droplevel("gene").isin(cut_short)
            found = (ours[theirs.columns] - theirs)[~aside].abs()
            largest = found.filter(regex="^d").max(axis=None)
            record_property(method, f"{len(ours)} pairs, {aside.sum()} aside, within {largest:.1e}")
            for column, differences in found.items():
                beyond = differences[~(differences <= allowed(method, column))]  # so is a NaN
                assert beyond.empty, f"{method}: {beyond}"

    return compare


@WEIGHTINGS
@pytest.mark.parametrize("name", FILES)
def test_pamls_own_examples(compare, shared_data, name, weighting):
    if (name, weighting) == ("bigmhc.phy", 1) and not os.environ.get("DNDS_LONG_TESTS"):
        pytest.skip("yn00 takes minutes over these 18,336 pairs: set DNDS_LONG_TESTS=1")
    compare(shared_data / name, FILES[name], weighting)


@WEIGHTINGS
@pytest.mark.parametrize("code", paml.ICODE)
def test_simulated_pairs(compare, tmp_path, code, weighting):
    pairs = samples.random_pairs({1: 250, 2: 60}.get(code, 10), code)
    path = paml.write_data_sets(tmp_path / "pairs.phy", pairs)
    compare(path, code, weighting, data_sets=len(pairs), most_saturated=0.1)


@WEIGHTINGS
def test_an_alignment_with_gaps(compare, tmp_path, weighting):
    alignment = samples.random_alignment(12, 400, gaps=0.02)
    compare(paml.write_data_sets(tmp_path / "gapped.phy", [list(alignment.values())]), 1, weighting)


def test_where_paml_gives_up_it_has_the_tenth_round_and_we_the_limit(cli, shared_data, tmp_path):
    path = shared_data / "lysozymeLarge.nuc"
    cli("align", path, "-o", "aligned.tsv")
    sequences = dnds_tool.read_table(tmp_path / "aligned.tsv").set_index("name").sequence
    theirs = paml.yn00(path, tmp_path, weighting=1)["yn00"].loc[0]
    ours = dnds_tool.estimate(sequences.to_dict(), preset="paml").set_index(["seq1", "seq2"])
    for names in CUT_SHORT[path.name]:
        i, j = map(sequences.index.get_loc, names)
        pairs, row = codon_pairs(*sequences[list(names)], 1), ours.loc[names]
        before = theirs.loc[i - 1, j]  # PAML starts from the pair that it did last
        *_, tenth = islice(yang_nielsen.rounds(pairs, 1, row.kappa, before.t, before.omega), 10)
        limit = yang_nielsen.yn00(pairs, 1, row.kappa)
        for name in ("dS", "dN"):
            assert theirs.loc[(i, j), name] == pytest.approx(tenth[name], abs=1e-4)
            assert row[name] == pytest.approx(limit[name], rel=1e-6)
