- doc: A collection of samples shares one control and one track, and is not pooled.
  job:
    ChIP reads:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: from BAM, path: test-data/chip.bam, filetype: bam}
        - {class: File, identifier: "it's `echo run` $(echo run)", path: test-data/chip.bed.gz, filetype: bed, decompress: true}
    Control reads: {class: File, path: test-data/control.bam, filetype: bam}
    Genome: {class: File, path: test-data/genome.fa.gz, filetype: fasta.gz}
    Read length: 36
    Highest FDR: 0.01
  outputs:
    Unmappable positions:
      asserts:
        - {that: has_line, line: "##read_length=36"}
    Events:
      element_tests:
        from BAM: &events
          asserts:
            - {that: has_line_matching, expression: '##chip\.reads=[67]\d\d\d'}
            - {that: has_line_matching, expression: '##control\.reads=[67]\d\d\d'}
            - {that: has_line, line: "##segment.with_null=yes"}
            - {that: has_line, line: "##fit.mappability=yes"}
            - {that: has_line, line: "##fdr.max_fdr=0.01"}
            - {that: has_line, line: "##motif.motifs=1"}
            - {that: has_line, line: "##end=complete"}
        "it's `echo run` $(echo run)": *events
    narrowPeak:
      element_tests:
        from BAM: &peaks
          asserts:
            - {that: has_n_columns, n: 10}
            - {that: has_n_lines, n: 60, delta: 15}
        "it's `echo run` $(echo run)": *peaks
    Report:
      element_tests:
        from BAM:
          asserts:
            - {that: has_text, text: from BAM}
        "it's `echo run` $(echo run)":
          asserts:
            - {that: has_text, text: "`echo run` $(echo run)"}
