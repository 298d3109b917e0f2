- doc: A sample in which nothing binds gives an empty result, and does not fail the others.
  job:
    ChIP reads:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: bound, path: test-data/chip.bam, filetype: bam}
        - {class: File, identifier: nothing bound, path: test-data/control.bam, filetype: bam}
  outputs:
    Events:
      element_tests:
        bound:
          asserts:
            - {that: not_has_text, text: control_f}
            - {that: has_line, line: "##fdr.max_fdr=0.05"}
            - {that: has_line, line: "##end=complete"}
    Events for viewing:
      element_tests:
        bound:
          asserts:
            - {that: not_has_text, text: "##"}
            - {that: has_n_lines, n: 60, delta: 15}
    narrowPeak:
      element_tests:
        bound:
          asserts:
            - {that: has_n_columns, n: 10}
            - {that: has_n_lines, n: 60, delta: 15}
        nothing bound:
          asserts:
            - {that: has_n_lines, max: 3}
    Report:
      element_tests:
        nothing bound:
          asserts:
            - {that: has_text, text: nothing bound}
