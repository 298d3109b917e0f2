name: pics
# The format needs an owner. No such account exists: put in your own before you upload.
owner: placeholder
description: Precise transcription factor binding sites from ChIP-seq, with error bars (PICS)
long_description: |
  PICS fits a mixture model to the forward and reverse reads of a ChIP-seq experiment. It gives
  each binding event a position with a standard error, separates close events, and allows for
  reads lost to repeats.
categories:
  - ChIP-seq
  - Epigenetics
type: unrestricted
auto_tool_repositories:
  name_template: "{{ tool_id }}"
  description_template: "{{ tool_name }}, from the PICS suite for ChIP-seq"
suite:
  name: suite_pics
  description: Precise transcription factor binding sites from ChIP-seq, with error bars (PICS)
  type: repository_suite_definition
