- doc: One sample.
  job:
    ChIP reads: {class: File, path: test-data/chip.bam, filetype: bam, dbkey: simulated}
  outputs:
    Events:
      ftype: interval
      metadata: {dbkey: simulated}
      asserts:
        - {that: not_has_text, text: control_f}
        - {that: has_line, line: "##fdr.max_fdr=0.05"}
        - {that: has_line, line: "##end=complete"}
    narrowPeak:
      ftype: encodepeak
      metadata: {dbkey: simulated}
      asserts:
        - {that: has_n_columns, n: 10}
        - {that: has_n_lines, n: 60, delta: 15}
    Report:
      ftype: html
      asserts:
        - {that: has_text, text: "</html>"}

- doc: In a collection, a sample in which nothing binds gives an empty result and not a failure.
  job:
    ChIP reads:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: bound, path: test-data/chip.bam, filetype: bam}
        - {class: File, identifier: nothing bound, path: test-data/control.bam, filetype: bam}
  outputs:
    narrowPeak:
      element_tests:
        bound:
          asserts:
            - {that: has_n_lines, n: 60, delta: 15}
        nothing bound:
          asserts:
            - {that: has_n_lines, max: 3}
    Report:
      element_tests:
        nothing bound:
          asserts:
            - {that: has_text, text: nothing bound}
