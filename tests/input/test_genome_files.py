"""Other laboratories' copy-number files give the same log2 ratios, at the same places."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

import recp
from recp._cli.main import main
from recp._input.files.api import load, load_pair
from tests.support import shared

N = 400
RNG = np.random.default_rng(3)
ROWS = np.arange(N)
LOG2 = RNG.normal(0.6 * ((ROWS >= 80) & (ROWS < 140)), 0.08).round(4)
CENTRED = LOG2 - np.median(LOG2)
CHROMOSOMES = np.repeat(["1", "2", "X"], [200, 140, 60])
STARTS = np.r_[0:200, 0:140, 0:60] * 10_000
NORMAL = RNG.integers(2000, 4000, N) * 2
TUMOUR = np.rint(1.7 * NORMAL * 2**LOG2).astype(int)
IS_MIXED = ROWS % 3 == 0
BAF = np.where(IS_MIXED, RNG.uniform(0.4, 0.5, N), 0).round(3)
PROBES = pd.DataFrame({"chromosome": CHROMOSOMES, "position": STARTS + 1})
BINS = pd.DataFrame({"chrom": CHROMOSOMES, "start": STARTS, "end": STARTS + 10_000})


def tabs(frame, **options):
    return frame.to_csv(**{"sep": "\t", "index": False} | options)


def samples(content, **options):
    source = io.StringIO(content if isinstance(content, str) else tabs(content))
    return load(source, notes := [], **options), " ".join(notes)


def one(content, **options):
    (sample,), notes = samples(content, **options)
    return sample, notes


def assert_ratios(sample, expected, error=2e-3):
    np.testing.assert_allclose(sample.get("ratio"), expected, atol=error)


def test_control_freec():
    ratios = np.where(ROWS % 50 == 7, -1, 2**LOG2)
    table = PROBES.set_axis(["Chromosome", "Start"], axis=1).assign(
        Ratio=ratios, MedianRatio=1.01, CopyNumber=2, BAF=BAF / 9, estimatedBAF=0.5
    )
    sample, notes = one(table)
    assert_ratios(sample, np.where(ratios < 0, np.nan, LOG2))
    assert (sample.gaps, sample.get("baf"), "linear ratios" in notes) == (8, None, True)
    again = recp.read(io.StringIO(tabs(table)), quiet=True)
    assert_ratios(load(again, [])[0], sample.get("ratio"))


def test_the_scale_is_told_by_the_values_unless_the_name_says_log():
    table = PROBES.assign(linear=2**LOG2, logged=LOG2, fraction=BAF, copies=2 * 2**LOG2)
    found, notes = samples(table)
    for sample, expected in zip(found, (LOG2, LOG2, BAF, table["copies"]), strict=True):
        assert_ratios(sample, expected)
    assert "'copies' are no log2 ratios" in notes
    assert_ratios(one(PROBES.assign(log2=LOG2 + 1))[0], LOG2 + 1)


def ascat(**columns):
    table = PROBES.set_axis(["chrs", "pos"], axis=1).assign(**columns)
    return table.set_axis([f"SNP{row}" for row in ROWS])


@pytest.mark.parametrize("corner", [{}, {"index_label": False}])
def test_ascat_with_its_table_of_allele_fractions(corner):
    ratios = tabs(ascat(S1=LOG2, S2=-LOG2), index=True, **corner)
    fractions = tabs(ascat(S2=1 - BAF, S1=BAF)[:4:-1], index=True, **corner)
    first, second = load_pair([io.StringIO(fractions), io.StringIO(ratios)], [])
    assert (first.name, second.name, first.probes.index[-1]) == ("S1", "S2", ("X", 590_001))
    assert_ratios(second, -LOG2)
    np.testing.assert_array_equal(first.get("baf"), np.where(ROWS < 5, np.nan, BAF))
    with pytest.raises(ValueError, match="one of allele fractions"):
        load_pair([io.StringIO(ratios), io.StringIO(ratios)], [])


def test_the_command_pairs_each_table_with_its_fractions(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, values in (("LogR", LOG2), ("BAF", BAF)):
        for tissue in ("Tumor", "Germline"):
            (tmp_path / f"{tissue}_{name}.txt").write_text(tabs(ascat(S1=values), index=True))
    assert main(["detect", "Tumor_LogR.txt", "*_BAF.txt", "G*_LogR.txt", "--format", "seg"]) == 0
    out, err = capsys.readouterr()
    assert {line.split()[0] for line in out.splitlines()} == {"ID", "Tumor_LogR", "Germline_LogR"}
    assert "Tumor_LogR.txt: Took the B-allele fractions from Tumor_BAF.txt" in err


OTHER = np.rint(TUMOUR * BAF).astype(int)
PILEUP = PROBES.assign(
    Ref="A", Alt=".", File1R=NORMAL - NORMAL // 2 * IS_MIXED, File1A=NORMAL // 2 * IS_MIXED,
    File1E=0, File1D=ROWS % 2, File2R=TUMOUR - OTHER, File2A=OTHER, File2E=ROWS % 3, File2D=0,
)  # fmt: skip
SEQZ = PROBES.assign(**{
    "base.ref": "T", "depth.normal": NORMAL, "depth.tumor": TUMOUR, "depth.ratio": TUMOUR / NORMAL,
    "Af": 1 - BAF, "Bf": BAF, "zygosity.normal": np.where(IS_MIXED, "het", "hom"),
    "GC.percent": 40, "good.reads": TUMOUR, "AB.tumor": ".",
    "tumor.strand": np.where(ROWS == 99, "A0.5", "0"),
})  # fmt: skip
JOINTSEG = PROBES.set_axis(["chrom", "maploc"], axis=1).assign(
    rCountT=TUMOUR, rCountN=NORMAL, vafT=BAF, vafN=IS_MIXED / 2, het=IS_MIXED * 1, keep=1,
    gcpct=0.4, gcbias=0.01, cnlr=CENTRED, valor=0.3, lorvar=0.1, seg=1, segclust=1,
)  # fmt: skip


@pytest.mark.parametrize(
    "table",
    [PILEUP, SEQZ, JOINTSEG, JOINTSEG.drop(columns="cnlr")],
    ids=["snp-pileup", "seqz", "jointseg", "pmat"],
)
def test_a_tumour_and_its_normal_are_one_sample(table):
    for sample in (one(table)[0], *load(table, [])):
        assert sample.name is None
        assert_ratios(sample, CENTRED)
        np.testing.assert_allclose(sample.get("baf"), np.where(IS_MIXED, BAF, np.nan), atol=1e-3)


def test_a_pileup_of_several_tumours_and_with_no_reads():
    table = PILEUP.assign(File3R=NORMAL, File3A=0)
    table.loc[1, "File1R"] = table.loc[2, "File2R"] = 0
    (first, second), _ = samples(table)
    assert [(each.name, each.uncovered) for each in (first, second)] == [("File2", 2), ("File3", 1)]
    assert (second.ratios.abs().max(), second.get("baf")[0]) == (0, 0)


COUNTS = np.rint(5000 * 2**LOG2).astype(int)


def wig(declaration, row):
    lines = ["track type=wiggle_0 name=x"]
    for chromosome, start, count in zip(CHROMOSOMES, STARTS, COUNTS, strict=True):
        lines += [declaration.format(chromosome), "# a comment"] * (start == 0).item()
        lines.append(row.format(start + 1, count))
    return "\n".join(lines) + "\n"


FIXED = wig("fixedStep chrom={} start=1 step=10000 span=1e+04", "{1}")


@pytest.mark.parametrize(
    "content",
    [FIXED, FIXED.replace("\n", "\r\n\r\n"), wig("variableStep  chrom={} span=10000", "{}\t{}")],
    ids=["fixed", "windows", "variable"],
)
def test_read_counts_in_wig(content):
    sample, notes = one(content)
    assert_ratios(sample, CENTRED)
    assert (sample.probes.index[201], sample.zero_based) == (("2", 10_001, 20_000), False)
    assert "uncorrected for GC" in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FIXED + "12x\n", "Line 408 is '12x'"),
        (FIXED + "5 7\n", "Line 408 .* one number"),
        (FIXED.replace("chrom=2", ""), "Line 204 is no WIG declaration"),
        (FIXED * 2, "several tracks"),
    ],
    ids=["text", "two numbers", "declaration", "tracks"],
)
def test_a_wrong_line_of_wig_is_named(content, message):
    with pytest.raises(ValueError, match=message):
        samples(content)


@pytest.mark.parametrize("name", ["COUNT", "depth", "S1"])
def test_counts_in_a_table_are_centred_for_each_sample(name):
    both = [BINS.assign(**{"Sample ID": k, name: COUNTS * k}) for k in (1, 3)]
    for sample in samples(pd.concat(both))[0]:
        assert_ratios(sample, CENTRED)


@pytest.mark.parametrize("smoothness", [1, 20])
def test_gc_bias_goes_and_a_gain_that_is_rich_in_gc_stays(smoothness, rng):
    noise = np.convolve(rng.normal(size=N + smoothness - 1), np.ones(smoothness), "valid")
    gc = 0.42 + 0.05 * noise / noise.std() + 0.06 * (LOG2 > 0.3)
    bias = 4 * (gc - 0.42) - 20 * (gc - 0.42) ** 2
    sample, notes = one(BINS.assign(gc=gc, reads=np.rint(COUNTS * 2**bias)))
    assert np.std(sample.get("ratio") - CENTRED) < 0.04 < 0.15 < np.std(bias)
    assert "is corrected for GC" in notes
    assert_ratios(one(BINS.assign(gc=gc, log2=LOG2))[0], LOG2)


@pytest.mark.parametrize(
    "ids", [("101.1", "101.2"), ("7.1", "7.10"), ("07", "7"), ("2024-01", "2024-02"), ("T", "F")]
)
@pytest.mark.parametrize("name", ["Sample ID", "sample", "who"])
def test_samples_are_parted_as_text(ids, name):
    parts = (PROBES.assign(**{name: own, "x": LOG2 * k}) for k, own in enumerate(ids, 1))
    found, _ = samples(pd.concat(parts))
    assert tuple(each.name for each in found) == ids
    assert_ratios(found[1], 2 * LOG2)


def test_ids_in_a_workbook_beside_a_patient_and_ratios_called_sample():
    table = pd.concat(PROBES[:9].assign(patient="p", Sample_ID=k, x=LOG2[:9]) for k in (101.1, 7))
    table.to_excel(book := io.BytesIO(), index=False)
    assert list(recp.read(io.BytesIO(book.getvalue()), quiet=True)) == ["101.1", "7"]
    found, _ = samples(PROBES.assign(sample=LOG2, control=-LOG2))
    assert [each.name for each in found] == ["sample", "control"]


@pytest.mark.parametrize("track", ["", "track type=bedGraph\n"])
@pytest.mark.parametrize(
    "contigs",
    [("2L", "3R", "4", "X"), ("II", "V", "IX", "X"), ("1A", "1B", "2B", "2D"),
     ("NC_000001.11", "NC_000002.12", "NC_000010.11", "NT_187361.1"),
     ("scaffold_2", "scaffold_10", "scaffold_11", "scaffold_100")],
)  # fmt: skip
def test_contigs_of_any_species(contigs, track):
    starts = ROWS % 100 * 10_000
    table = pd.DataFrame([np.repeat(contigs[::-1], 100), starts, starts + 10_000, LOG2]).T
    sample, notes = one(track + tabs(table, header=False))
    assert (tuple(sample.probes.index.unique(0)), sample.zero_based) == (contigs, True)
    assert (len(sample.probes), "below" in notes) == (N, False)


def test_named_intervals_of_time_are_no_genome():
    log = pd.DataFrame({"job": np.char.add(CHROMOSOMES, "a"), "from": STARTS + 1_700_000_000})
    log = log.assign(to=log["from"] + 60, load=LOG2)
    assert recp.read(io.StringIO(tabs(log, header=False)), quiet=True).index.nlevels == 1


@pytest.mark.parametrize(
    ("name", "header", "first", "length", "zero_based"),
    [
        ("a.bed", "chr start end x", 5000, 120, True),
        ("a.BED.gz", "Seq From To x", 5000, 120, True),
        ("a.txt", "#chrom start end x", 5000, 120, True),
        ("a.txt", "chr start end x", 5000, 10_000, True),
        ("a.txt", "chr start end x", 5000, 120, False),
        ("wisecondorx.bed", "chr start end x", 1, 9999, False),
    ],
)
def test_bed_counts_from_0_whatever_its_header(name, header, first, length, zero_based, tmp_path):
    table = BINS.assign(start=STARTS + first, end=STARTS + first + length, x=LOG2)
    data = tabs(table, header=header.split()).encode()
    (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith("gz") else data)
    assert load(tmp_path / name, [])[0].zero_based == zero_based


@pytest.mark.parametrize(
    "name",
    ["ascat_LogR.txt", "counts.wig", "decimal_sample_ids.txt", "facets_pileup.csv",
     "freec_ratio.txt", "other_species.bedgraph", "sequenza.seqz", "with_header.bed"],
)  # fmt: skip
def test_the_sample_files_have_their_one_gain(name):
    results = recp.copy_number(shared(f"inputs-genomes/{name}"), quiet=True, level=0.01)
    segments, *others = (result.segments() for result in results.values())
    assert list(segments["loc_start"][1:3]) == [800_001, 1_400_001]
    np.testing.assert_allclose(segments.filter(like="mean_").iloc[:, 0], [0, 0.6, 0, 0], atol=0.04)
    assert [len(each) for each in others] == [2] * (name == "decimal_sample_ids.txt")


def test_python_takes_the_two_tables_as_a_list():
    tables = [ascat(S1=LOG2), ascat(S1=BAF)]
    segments = recp.copy_number(tables, level=0.01)["S1"].segments()
    assert "mean_minor allele fraction" in segments


@pytest.mark.parametrize(("kind", "place"), [("seg", 2), ("bed", 1)])
def test_positions_in_mb_keep_their_decimals(kind, place, tmp_path, capsys):
    table = PROBES.assign(position=(STARTS + 250_001) / 1e6, log2=LOG2)
    (path := tmp_path / "a.txt").write_text(tabs(table.rename(columns={"position": "Pos (Mb)"})))
    assert main(["detect", str(path), "--format", kind, "--level", "0.01"]) == 0
    lines = capsys.readouterr().out.splitlines()[kind == "seg" :]
    assert [line.split()[place : place + 2] for line in lines[:2]] == [
        ["0.250001", "1.040001"],
        ["1.050001", "1.640001"],
    ]


@pytest.mark.parametrize(
    "name", ["freec_ratio.txt", "freec_sample.cpn", "ichor.correctedDepth.txt"]
)
def test_windows_reach_their_ends_and_a_sample_has_its_files_name(name):
    path = shared(f"inputs-freec/{name}")
    ((sample, result),) = recp.copy_number(path, quiet=True, level=0.01).items()
    (again,) = recp.copy_number(recp.read(path, quiet=True), quiet=True, level=0.01).values()
    width = 10**6 if "ichor" in name else 50_000
    assert sample == path.stem
    for each in (result, again):
        gained = each.segments().query("call == 'gain'")[["group", "loc_start", "loc_end"]]
        assert gained.to_numpy().tolist() == [["2", 20 * width + 1, 40 * width]]


def test_freecs_fractions_are_one_sample_and_go_into_its_windows():
    ratios, fractions = (shared(f"inputs-freec/freec_{name}.txt") for name in ("ratio", "BAF"))
    assert list(recp.read(fractions, quiet=True)) == ["BAF"]
    (sample,) = load_pair([ratios, fractions], [])
    np.testing.assert_array_equal(sample.get("baf"), pd.read_csv(fractions, sep="\t")["BAF"])


def test_annotation_beside_counts_is_no_sample():
    bins = BINS.assign(bases=100, gc=41.5, mappability=RNG.uniform(50, 99, N), blacklist=0.5)
    table = bins.assign(residual=RNG.normal(0, 0.01, N), use=ROWS != 9, LGG=COUNTS)
    for (sample,) in (samples(table)[0], load(table, [])):
        assert sample.name == "LGG"
        assert_ratios(sample, np.where(ROWS == 9, np.nan, CENTRED))
