#!/bin/bash
# Run every executable on ./test-data, and hold the events against the simulated sites.
set -euo pipefail

reads=(test-data/chip.bam -c test-data/control.bam)

pics-mappability test-data/genome.fa.gz --read-length 36 -o unmappable.bed
pics-call "${reads[@]}" --mappability unmappable.bed -o events.tsv

pics-segment "${reads[@]}" --with-null -o regions.tsv
pics-fit regions.tsv --mappability unmappable.bed | pics-filter | pics-score | pics-fdr -o piped.tsv
test "$(grep -v '^##' events.tsv)" = "$(grep -v '^##' piped.tsv)"

pics-motif events.tsv --genome test-data/genome.fa.gz --pwm-out motif.meme -o placed.tsv
test "$(grep -c '^MOTIF ' motif.meme)" = 1

pics-export events.tsv --format bigwig -o density.bw
test -s density.bw
pics-report placed.tsv --regions regions.tsv --motifs test-data/motifs.bed -o report.html
grep -q '</html>' report.html

pics-count events.tsv --reads test-data/chip.bam test-data/control.bam -o counts.tsv
awk 'NR > 1 { chip += $2; control += $3 } END { exit !(chip > 3 * control) }' counts.tsv

pics-export events.tsv --format summits -o summits.bed
awk '
    NR == FNR { chrom[++sites] = $1; centre[sites] = ($2 + $3) / 2; next }
    {
        events++
        for (i in chrom) if (chrom[i] == $1 && (centre[i] - $2) ^ 2 <= 30 ^ 2) near[i] = 1
    }
    END {
        for (i in near) found++
        printf "%d of %d sites lie within 30 bp of one of %d events\n", found, sites, events
        exit !(sites > 0 && found >= 0.9 * sites && found >= 0.9 * events)
    }
' test-data/motifs.bed summits.bed
