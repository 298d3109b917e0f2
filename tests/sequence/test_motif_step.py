"""pics-motif on planted words, where every site is known."""

import io
import re

import numpy as np
import pytest
from Bio import motifs
from executables import TEST_DATA, header, rows
from planted_sites import WORD, Experiment, opposite

from pics_tools.cli import call, motif, report
from pics_tools.report.sequence import sequence_section
from pics_tools.tables.text import read_events

PARTNER = "TTGACGCATG"


def placed(events, genome, *options, name="placed.tsv"):
    out = events.with_name(name)
    words = [events, "--genome", genome, "-o", out, "--threads", 1, *options]
    assert motif.main(list(map(str, words))) == 0
    return out


def by_name(table):
    return {row["name"]: row for row in rows(table)}


def errors(table, sites, column="mu"):
    found = by_name(table)
    return np.array([abs(float(found[name][column]) - site) for name, site in sites.items()])


def names(table):
    facts = header(table)
    return [facts[f"motif.{i + 1}.name"] for i in range(int(facts["motif.motifs"]))]


def holds(name, word):
    return word in name or opposite(word) in name


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Sites 6 bp along a word's strand, and one of each special case."""
    made = Experiment()
    sites = made.bound(80, offset=6)
    for i in range(20):
        made.event(f"bare{i}", next(made.slots) + 0.25)
    at = next(made.slots)
    made.plant(at - 20), made.plant(at + 20, reverse=True), made.event("torn", at - 0.5, se=25)
    at = next(made.slots)
    made.plant(at), made.event("near", at + 2), made.event("far", at + 25, se=20)
    at = next(made.slots)
    made.plant(at), made.event("swapped", at + 9, role="swap")
    at = next(made.slots)
    made.plant(at), made.event("no_error", at + 9, se="NaN")
    at = next(made.slots)
    made.plant(at), made.event("long_way", at - 40, se=30)
    for i in range(10):
        at = next(made.slots)
        made.plant(at), made.plant(at + 80), made.event(f"double{i}", at + 46, se=7)
    for row in made.events.values():
        row["mine"] = f"kept {row['name']}"
    folder = tmp_path_factory.mktemp("mixed")
    events, genome = made.write(folder)
    files = ["--pwm-out", folder / "motif.meme", "--sites-out", folder / "sites.bed"]
    return events, genome, placed(events, genome, *files), sites


def test_sites_are_placed_at_the_learned_offset_with_honest_errors(mixed):
    _, _, out, sites = mixed
    assert names(out) == [WORD]
    assert float(header(out)["motif.1.offset"]) == pytest.approx(6, abs=2.5)
    assert errors(out, sites, "reads_mu").mean() > 6 > 3 > errors(out, sites).mean()
    se = np.array([float(by_name(out)[name]["se_mu"]) for name in sites])
    assert (errors(out, sites) < 1.96 * se).mean() > 0.92
    assert np.median(se) < 5


def test_the_columns_of_a_match_spell_the_genome(mixed):
    _, genome, out, _ = mixed
    bases, bound = genome.read_text().split()[1], [r for r in rows(out) if r["motif"] != "."]
    assert {row["motif_strand"] for row in bound} == {"+", "-"}
    for row in bound:
        word = bases[int(row["motif_start"]) : int(row["motif_end"])]
        assert row["motif_sequence"] == (word if row["motif_strand"] == "+" else opposite(word))
    bed = [line.split("\t") for line in out.with_name("sites.bed").read_text().splitlines()]
    columns = ("chrom", "motif_start", "motif_end", "motif", "motif_strand")
    assert sorted(c[:4] + c[5:] for c in bed) == sorted([r[c] for c in columns] for r in bound)
    assert all(0 < int(cells[4]) <= 1000 for cells in bed)


def test_nothing_but_positions_changes(mixed):
    events, _, out, _ = mixed
    before, after = by_name(events), rows(out)
    assert list(after[0])[: len(before["torn"])] == list(before["torn"])
    assert {row["mine"] for row in after} == {row["mine"] for row in before.values()}
    for row in after:
        old = before[row["mine"].split()[1]]
        assert (row["reads_mu"], row["reads_se_mu"]) == (old["mu"], old["se_mu"])
        assert (row["score"], row["fdr"]) == (old["score"], old["fdr"])
        assert int(row["start"]) <= float(row["mu"]) < int(row["end"])
        assert row["motif"] != "." or old.items() <= row.items()
    unmatched = {row["name"] for row in after if row["motif"] == "."}
    assert {"swapped", "no_error"} <= unmatched
    assert (
        sum(name.startswith("bare") for name in unmatched) >= 19
    )  # of 20; one may match by chance
    starts = [int(row["start"]) for row in after]
    assert starts == sorted(starts)
    assert float(by_name(out)["long_way"]["mu"]) > int(before["long_way"]["end"])


def test_competing_matches_widen_the_error_bar(mixed):
    torn = by_name(mixed[2])["torn"]
    assert float(torn["motif_probability"]) < 0.6
    assert 1.96 * float(torn["se_mu"]) > 20


def test_two_events_do_not_share_a_match(mixed):
    near, far = (by_name(mixed[2])[name] for name in ("near", "far"))
    assert (near["motif"], far["motif"]) == (WORD, ".")
    assert far["mu"] == far["reads_mu"]


def test_a_pile_between_two_matches_becomes_two_sites(mixed):
    halves = [row for row in rows(mixed[2]) if row["pile_sites"] == "2"]
    assert [row["name"] for row in halves] == [f"double{i}{x}" for i in range(10) for x in "ab"]
    assert {row["reads"] for row in halves} == {"25.05"}
    mu = np.array([float(row["mu"]) for row in halves])
    assert mu[1::2] - mu[::2] == pytest.approx(80, abs=2)


def test_an_idle_second_match_splits_nothing(tmp_path):
    made = Experiment(60)
    sites = made.bound(60)
    for site in sites.values():
        made.plant(round(site) + 75)
    out = placed(*made.write(tmp_path))
    assert len(rows(out)) == 60
    assert errors(out, sites).max() < 10


def test_a_second_run_and_more_threads_give_the_same_bytes(mixed):
    _, genome, out, _ = mixed
    assert placed(out, genome, "--threads", 3, name="again.tsv").read_text() == out.read_text()


def test_biopython_reads_the_matrices(mixed):
    (found,) = motifs.parse(io.StringIO(mixed[2].with_name("motif.meme").read_text()), "minimal")
    assert (found.name, str(found.consensus)) == (WORD, WORD)


def test_the_wrong_sequence_moves_nothing_and_the_right_one_lifts_the_warning(mixed, tmp_path):
    events, genome, out, _ = mixed
    wrong = Experiment(seed=2).write(tmp_path)[1]
    unmoved = placed(out, wrong, "--pwm-out", tmp_path / "none.meme", name="wrong.tsv")
    assert re.search("no motif.*indirectly.*another assembly", header(unmoved)["warning.1"])
    assert [(r["name"], r["mu"], r["se_mu"], r["reads"]) for r in rows(unmoved)] == [
        (r["name"], r["mu"], r["se_mu"], r["reads"]) for r in rows(events)
    ]
    assert not motifs.parse(io.StringIO((tmp_path / "none.meme").read_text()), "minimal")
    assert "warning.1" not in header(placed(unmoved, genome, name="right.tsv"))


def test_a_partner_is_reported_but_its_loose_spacing_moves_little(tmp_path):
    made = Experiment(140)
    made.bound(70)
    loose = made.bound(70, PARTNER, spread=30, name="loose")
    out = placed(*made.write(tmp_path))
    assert len(names(out)) == 2
    assert holds(names(out)[0], WORD) and holds(names(out)[1], PARTNER)
    assert 20 < float(header(out)["motif.2.spread"]) < 45
    assert errors(out, loose).mean() < 1.05 * errors(out, loose, "reads_mu").mean()


def test_a_dimer_is_found_across_its_spacer(tmp_path):
    made = Experiment(100)
    for i, at in enumerate(made.slots):
        made.plant(at - 7, "CGG"), made.plant(at + 7, "CCG")
        made.event(f"site{i}", made.rng.normal(at, 10))
    assert names(placed(*made.write(tmp_path))) == [f"CGG{'N' * 11}CCG"]


def test_repeats_that_lie_everywhere_and_copies_of_one_locus_are_no_motif(tmp_path):
    made = Experiment(100)
    for at in made.rng.integers(50, len(made.bases) - 50, 2000):
        made.plant(at, made.rng.choice(["A" * 14, "CA" * 8]), at % 2)
    copy = "".join(made.rng.choice(list("ACGT"), 200))
    for i, at in enumerate(made.slots):
        if i % 3 == 0:
            made.plant(at, copy, i % 2)
        made.event(f"site{i}", made.rng.normal(at, 10))
    assert names(placed(*made.write(tmp_path))) == []


def test_known_matrices_serve_where_events_are_too_few_and_only_if_they_fit(tmp_path):
    made = Experiment(6)
    sites = made.bound(6, "CCACTAGGTGGCA")
    events, genome = made.write(tmp_path)
    assert "too few" in header(placed(events, genome))["warning.1"]
    other = ">other\n" + "".join("\t".join(str(9 * (b == x)) for b in "ACGT") + "\n" for x in WORD)
    words = made.rng.integers(4, size=(30, 8))
    database = "".join(">x\n" + "\n".join(map(str, np.eye(4)[word])) + "\n" for word in words)
    (tmp_path / "both").write_text(database + (TEST_DATA / "motif.jaspar").read_text())
    out = placed(events, genome, "--pwm", tmp_path / "both")
    assert names(out) == ["SIM0001.1_Planted"]
    assert errors(out, sites).mean() < errors(out, sites, "reads_mu").mean()
    (tmp_path / "other").write_text(other)
    assert "--pwm" in header(placed(events, genome, "--pwm", tmp_path / "other"))["warning.1"]


@pytest.mark.parametrize("options", [[], ["--pwm", TEST_DATA / "motif.jaspar"]])
def test_a_wholly_masked_genome_gives_no_motif(tmp_path, options):
    made = Experiment(3)
    made.bound(3)
    made.bases = "N" * len(made.bases)
    assert "0 events with sequence" in header(placed(*made.write(tmp_path), *options))["warning.1"]


@pytest.mark.parametrize("events", [0, 1])
def test_a_table_with_hardly_a_row_passes_through(tmp_path, events):
    made = Experiment(1)
    made.bound(events)
    out = placed(*made.write(tmp_path), "--sites-out", tmp_path / "sites.bed")
    assert (len(rows(out)), names(out)) == (events, [])
    assert "\treads_mu\t" in out.read_text()
    assert not (tmp_path / "sites.bed").read_text()


def test_a_genome_of_other_lengths_is_an_error_that_shows_both(tmp_path, capsys):
    made = Experiment(2)
    made.bound(2)
    events, genome = made.write(tmp_path, "##length.chr1=5000\n")
    assert motif.main([str(events), "--genome", str(genome)]) == 1
    assert re.search("4,800 bp in .*genome.fa, but 5,000 bp", capsys.readouterr().err)
    made.event("beyond", 9000)
    made.write(tmp_path)
    assert motif.main([str(events), "--genome", str(genome)]) == 1
    assert re.search("4,800 bp in .*genome.fa, but an event lies at 9,000", capsys.readouterr().err)


def test_events_without_sequence_keep_their_place(tmp_path):
    made = Experiment(40)
    made.bound(40, offset=-15)
    made.event("elsewhere", 500, chrom="chrUn")
    made.event("at_the_edge", len(made.bases) - 13)
    made.plant(6), made.event("pushed_out", 12, se=30)
    out = placed(*made.write(tmp_path))
    assert float(by_name(out)["pushed_out"]["mu"]) == 0
    assert "1 events, such as chrUn" in header(out)["warning.1"]
    for row in (by_name(out)[name] for name in ("elsewhere", "at_the_edge")):
        assert (row["mu"], row["motif"]) == (row["reads_mu"], ".")


def test_the_report_draws_from_the_table_alone(mixed):
    (view,) = sequence_section(read_events(str(mixed[2]))).motifs
    tallest = [
        max((x for x in view.logo if x.position == i), key=lambda x: x.height) for i in range(12)
    ]
    assert "".join(letter.base for letter in tallest) == WORD
    # The reads miss by 10 bp; moved positions would fill one or two bars of 4 bp.
    counts = view.facts.distance_counts
    assert counts.max() < 0.25 * counts.sum()


def test_pics_call_gives_the_rows_of_the_pipe_and_reports_the_motif(tmp_path):
    reads = [str(TEST_DATA / "chip.bam"), "-c", str(TEST_DATA / "control.bam"), "--threads", "1"]
    genome = TEST_DATA / "genome.fa.gz"
    assert call.main([*reads, "-o", str(tmp_path / "events.tsv")]) == 0
    assert call.main([*reads, "--genome", str(genome), "--outdir", str(tmp_path / "all")]) == 0
    out = placed(tmp_path / "events.tsv", genome)
    assert rows(out) == rows(tmp_path / "all" / "events.tsv")
    found = (tmp_path / "all" / "motif_sites.bed").read_text().splitlines()
    planted = (TEST_DATA / "motifs.bed").read_text().splitlines()
    assert ["\t".join(line.split("\t")[:3]) for line in found] == planted

    out.write_text(out.read_text().replace("name=CCACTAGGTGGCA", "name=<b>x"))
    assert report.main([str(out), "-o", str(tmp_path / "report.html")]) == 0
    page = (tmp_path / "report.html").read_text()
    assert "Sequence logo of &lt;b&gt;x" in page and "<b>x" not in page
