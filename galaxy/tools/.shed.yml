name: pics
# The format needs an owner. No such account exists: put in your own before you upload.
owner: placeholder
homepage_url: https://doi.org/10.1111/j.1541-0420.2010.01441.x
# The code has no public address yet. scripts/release.py fills it in.
remote_repository_url: "@HOME_URL@/tree/main/galaxy/tools"
description: Precise transcription factor binding sites from ChIP-seq, with error bars (PICS)
long_description: |
  PICS fits a mixture model to the forward and reverse reads of a ChIP-seq experiment. It gives
  each binding event a position with a standard error, separates close events, and allows for
  reads lost to repeats.
categories:
  - ChIP-seq
  - Epigenetics
type: unrestricted
exclude:
  - test-data/make_tables.sh
auto_tool_repositories:
  name_template: "{{ tool_id }}"
  description_template: "{{ tool_name }}, from the PICS suite for ChIP-seq"
suite:
  name: suite_pics
  description: Precise transcription factor binding sites from ChIP-seq, with error bars (PICS)
  type: repository_suite_definition
