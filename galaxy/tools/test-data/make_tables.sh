#!/bin/sh
# Make the tables that the tests of the later steps start from. They are not kept in git, where
# they would fall behind the model.
set -eu
cd "$(dirname "$0")"
pics-segment -q chip.bam -c control.bam --with-null -o regions.tsv
pics-fit -q regions.tsv -o fitted.tsv
pics-score -q fitted.tsv -o scored.tsv
pics-fdr -q scored.tsv -o events.tsv
