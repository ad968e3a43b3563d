"""Genes × samples and regions × samples, from results and from other programs' segments."""

import gzip
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recp
from recp._cli.main import main
from recp._input.files.annotation import read_annotation

SEG = pd.DataFrame(
    [
        ("a", 7, 1, 4000, 40, 0.01),
        ("a", 7, 4001, 8000, 40, 1.5),
        ("a", 7, 8001, 12000, 40, -0.02),
        ("a", 23, 1, 4000, 40, -0.9),
        ("b", 7, 2001, 6000, 40, -0.5),
        ("b", 7, 6001, 12000, 60, 0.1),
    ],
    columns=["ID", "chrom", "loc.start", "loc.end", "num.mark", "seg.mean"],
)
GENES = [["A", "chr7", 101, 900], ["B", "chr7", 3501, 4500], ["C", "chrX", 11, 20]]
BED = "chr7\t100\t500\tA\nchr7\t3500\t4500\tB\t0\t+\nchrX\t10\t20\tC\nchr7\t700\t900\tA\n"


def features(kind, attributes):
    return "".join(
        f"{chrom}\tx\t{kind}\t{start}\t{end}\t.\t+\t.\t{attributes.format(name)}\n"
        for name, chrom, start, end in GENES
    )


ANNOTATIONS = {
    "bed": BED,
    "track": "track name=genes\n# made up\n" + BED.replace("\n", "\r\n\r\n"),
    "spaces": BED.replace("\t", "  "),
    "header": "#chrom\tstart\tend\tname\n" + BED,
    "table": pd.DataFrame(GENES, columns=["Gene name", "Chr", "Start", "End"]).to_csv(index=False),
    "gtf": "#!genome-build x\n"
    + features("exon", 'gene_id "other{0}";')
    + features("gene", 'gene_id "ENSG{0}"; gene_name "{0}";'),
    "exons only": features("exon", 'gene_id "{0}"; transcript_id "NM_1";'),
    "gff": "##gff-version 3\n" + features("gene", "ID=gene:x;Name={0}") + "##FASTA\n>7\nACGT\n",
}


@pytest.mark.parametrize("layout", ANNOTATIONS)
def test_any_annotation_gives_the_same_genes(layout, tmp_path):
    (tmp_path / "genes.gz").write_bytes(gzip.compress(ANNOTATIONS[layout].encode()))
    assert read_annotation(tmp_path / "genes.gz").to_numpy().tolist() == GENES


@pytest.mark.parametrize(
    ("annotation", "message"),
    [
        (io.StringIO("chr7\t1\t5\n"), "Line 1 .* where BED has"),
        (io.StringIO(ANNOTATIONS["gtf"] + "chr7 gene\n"), "Line 8 .* where GTF has"),
        (io.StringIO("chr7\t9\t5\tA\n"), "'A' .* does not end after its start"),
        (io.StringIO("# empty\n"), "names no gene"),
        (io.StringIO("2L\t1\t5\tA\n"), "genes lie on '2L'"),
        (SEG, "columns named gene"),
        (None, "samples name no genes"),
    ],
)
def test_a_wrong_annotation_is_named(annotation, message):
    with pytest.raises(ValueError, match=message):
        recp.genes(SEG, annotation)


def test_genes_take_their_strongest_part_and_tell_of_changes():
    genes = pickle.loads(pickle.dumps(recp.genes(SEG, io.StringIO(BED))))
    np.testing.assert_array_equal(genes, [[0.01, np.nan], [1.5, -0.5], [-0.9, np.nan]])
    assert genes.changes.to_numpy().tolist() == [["B", "a", "chr7", 4001, 0.01, 1.5]]
    assert genes.places.reset_index().to_numpy().tolist() == GENES
    assert "B (a at 4001)" in repr(genes)
    called = recp.genes(SEG, genes.places, values="calls")
    assert list(called["a"]) == ["neutral", "amplification", "neutral"]  # A male's X.


def test_plinks_23_is_x_beside_its_25_and_26():
    places = {"chrom": [7, 23, 25, 26], "loc.start": 1, "loc.end": [9e7, 9e7, 2e6, 16e3]}
    segments = SEG[:4].assign(**places, call="neutral")
    assert recp.genes(segments, io.StringIO(BED))["a"]["C"] == 1.5


def test_a_gene_between_two_segments_takes_the_nearer():
    apart = SEG[:2].assign(**{"loc.end": [3000, 8000]})
    places = pd.DataFrame(
        {"gene": [*"AB"], "chrom": 7.0, "start": [3100, 3400], "end": [3600, 3900]}
    )
    genes = recp.genes(apart.assign(call="neutral"), places)
    assert (list(genes["a"]), len(genes.changes)) == ([0.01, 1.5], 0)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1))
@pytest.mark.filterwarnings("ignore:Most of the genome")
def test_genes_and_regions_have_the_levels_of_their_positions(seed):
    rng, rows, levels = np.random.default_rng(seed), [], np.full((3, 41), np.nan)
    for sample in range(3):
        edges = np.sort(rng.choice(41, rng.integers(2, 7), replace=False))
        for start, end in zip(edges[:-1] + 1, edges[1:], strict=True):
            levels[sample, start : end + 1] = level = rng.uniform(0.01, 2)
            rows.append((f"s{sample}", 1, start, end, 5, level))
    segments = pd.DataFrame(rows, columns=SEG.columns)
    matrix = recp.cohort(segments).matrix()
    for (_, start, end), cells in matrix.iterrows():
        np.testing.assert_array_equal(levels[:, start : end + 1].T, [cells] * (end - start + 1))
    assert sum(end - start + 1 for _, start, end in matrix.index) == (levels > 0).any(axis=0).sum()
    spans = np.sort(rng.integers(1, 41, (8, 2)))
    places = pd.DataFrame(spans, columns=["start", "end"]).assign(gene=[*"ABCDEFGH"], chrom="1")
    highest = [np.fmax.reduce(levels[:, start : end + 1], axis=1) for start, end in spans]
    np.testing.assert_array_equal(recp.genes(segments, places).sort_index(), highest)


def test_segments_made_elsewhere_in_any_layout(tmp_path):
    SEG.to_csv(tmp_path / "dnacopy.txt", sep=" ", index_label=False)
    names = ["Sample", "Chromosome", "Start", "End", "Num_Probes", "Segment_Mean"]
    SEG.to_csv(tmp_path / "tcga.seg", sep="\t", index=False, header=names)
    for name, own in SEG.groupby("ID"):
        cns = own.iloc[:, 1:].set_axis(["chromosome", "start", "end", "probes", "log2"], axis=1)
        cns.assign(start=cns["start"] - 1, gene="-").to_csv(tmp_path / f"{name}.cns", index=False)
    expected = recp.cohort(SEG)
    assert list(expected["gain"]) == [0, 0, 0.5, 0.5, 0, 0]
    assert list(expected["loss"]) == [0, 0.5, 0.5, 0, 0, 0]
    for source in (
        tmp_path / "dnacopy.txt",
        str(tmp_path / "tcga.seg"),
        sorted(tmp_path.glob("*.cns")),
    ):
        pd.testing.assert_frame_equal(recp.cohort(source).matrix("calls"), expected.matrix("calls"))
    assert recp.cohort(SEG, threshold=0.6)["loss"].max() == 0
    assert recp.cohort(SEG.assign(call="gain"))["gain"].min() == 1
    with pytest.warns(UserWarning, match="'a', 'b' lies 0.2 or more from 0"):
        recp.cohort(SEG.assign(**{"seg.mean": SEG["seg.mean"] + 0.4}))


@pytest.fixture
def bins(rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    starts = np.arange(120) * 100
    table = pd.DataFrame({"chromosome": "chr7", "start": starts, "end": starts + 100})
    table["gene"] = np.repeat(["A", "Antitarget", "B", "B,=C", "-"], [20, 15, 10, 5, 70])
    for name, size in {"a": 0.6, "b": 0}.items():
        ratios = rng.normal(np.repeat([0, size, 0], 40), 0.05)
        table.assign(log2=ratios).to_csv(f"{name}.cnr", sep="\t", index=False)
    return ["a.cnr", "b.cnr"]


def test_the_inputs_own_genes_are_kept_in_a_stored_result(bins):
    assert main(["detect", *bins, "--level", "0.005", "-o", "all.json"]) == 0
    for results in (recp.copy_number(bins, level=0.005), recp.load("all.json")):
        genes = recp.genes(results, values="calls")
        assert genes.places[["start", "end"]].T.to_dict("list") == {
            "A": [1, 2000], "B": [3501, 5000], "=C": [4501, 5000]
        }  # fmt: skip
        assert genes.to_numpy().T.tolist() == [["neutral", "gain", "gain"], ["neutral"] * 3]


@pytest.mark.parametrize("more", [[], ["--plot", "p.png"]])
def test_the_command_writes_the_genes(more, bins, tmp_path, capsys):
    command = ["detect", *bins, "--level", "0.005", "--genes", "g.tsv", *more]
    assert main(command) == 0
    table = pd.read_csv("g.tsv", sep="\t", index_col="gene").fillna("")
    assert list(table) == ["chromosome", "start", "end", "a", "b", "changes"]
    assert table["changes"].to_dict() == {"A": "", "B": "a at 4001", "'=C": ""}
    assert table["a"]["B"] == pytest.approx(0.6, abs=0.03)
    assert "Changes inside genes: B" in capsys.readouterr().err
    (tmp_path / "g.bed").write_text(BED)
    assert main([*command, "--annotation", "g.bed", "--gene-values", "calls"]) == 0
    assert list(pd.read_csv("g.tsv", sep="\t")["a"].fillna("")) == ["neutral", "gain", ""]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--genes", "genes.bed"], "as --annotation"),
        (["--annotation", "g.txt"], "Add --genes"),
        (["--genes", "g.txt", "--annotation", "g.txt"], "is an input file"),
        (["--genes", "g.csv", "--cohort", "g.csv"], "two outputs"),
    ],
)
def test_wrong_flags_are_refused_before_the_work(flags, message, bins, tmp_path, capsys):
    (tmp_path / "g.txt").write_text(BED)
    assert main(["detect", *bins, *flags]) == 2
    assert message in capsys.readouterr().err
