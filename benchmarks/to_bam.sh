#!/usr/bin/env bash
# Usage: to_bam.sh READS.bed.gz CHROM.SIZES OUT.bam
# Give sorted 50 bp reads names, bases and qualities, so that the BAM costs as much to decompress as
# a sequencer's.
set -euo pipefail
{
    printf '@HD\tVN:1.6\tSO:coordinate\n'
    awk '{print "@SQ\tSN:" $1 "\tLN:" $2}' "$2"
    gzip -dc "$1" | awk -v OFS='\t' -v kinds=100000 '
        function pick(letters) { return substr(letters, int(rand() * length(letters)) + 1, 1) }
        BEGIN {
            srand(1)
            for (i = 0; i < kinds; i++)
                for (j = 0; j < 50; j++) {
                    bases[i] = bases[i] pick("ACGT")
                    qualities[i] = qualities[i] pick("FFFFFFFF:,")
                }
        }
        {
            name = "run1:" int(rand() * 2000) ":" int(rand() * 30000) ":" int(rand() * 30000)
            flag = $6 == "-" ? 16 : 0
            print name, flag, $1, $2 + 1, 42, "50M", "*", 0, 0, bases[NR % kinds], qualities[NR % kinds]
        }'
} | samtools view -b --output-fmt-option level=4 -o "$3" -
