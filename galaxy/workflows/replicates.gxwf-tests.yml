- doc: Two replicates give one set of sites on the motif, and a column of counts each.
  job:
    ChIP replicates:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: first.bam, path: test-data/chip.bam, filetype: bam}
        - {class: File, identifier: second try, path: test-data/chip2.bam, filetype: bam}
    Control reads: {class: File, path: test-data/control.bam, filetype: bam}
    Genome: {class: File, path: test-data/genome.fa.gz, filetype: fasta.gz}
    Sample name: Simulated factor
  outputs:
    Events:
      asserts:
        - {that: has_text, text: second_try}
        - {that: has_text, text: control_f}
        - {that: has_line, line: "##motif.motifs=1"}
        - {that: has_line, line: "##end=complete"}
    narrowPeak:
      asserts:
        - {that: has_n_columns, n: 10}
        - {that: has_n_lines, n: 60, delta: 15}
    Report:
      asserts:
        - {that: has_text, text: Simulated factor}
    Count matrix:
      asserts:
        - {that: has_line, line: "site\tfirst\tsecond_try"}
        - {that: has_n_lines, n: 60, delta: 15}
