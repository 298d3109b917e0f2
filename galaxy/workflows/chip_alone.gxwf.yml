class: GalaxyWorkflow
label: PICS without a control
doc: >-
  Binding sites from aligned ChIP reads alone, scored against their local background.
  A collection of ChIP samples gives one result for each.
license: MIT
creator:
  - class: Organization
    name: pics-tools
inputs:
  ChIP reads:
    type: data
    doc: Aligned reads of one sample, or a collection of samples.
    position: {left: 0, top: 0}
  Highest FDR:
    type: float
    default: 0.05
    doc: The false discovery rate to cut at; 1 keeps every event.
    position: {left: 0, top: 300}
outputs:
  Events:
    outputSource: FDR/kept
  narrowPeak:
    outputSource: Export/track
  Report:
    outputSource: Draw report/report
steps:
  Segment:
    doc: Find candidate regions.
    tool_id: pics_segment
    tool_version: 0.1.0+galaxy0
    position: {left: 280, top: 0}
    state:
      chip: {mode: single}
      control: {mode: none}
    in:
      chip|reads: ChIP reads
    out:
      regions: {hide: true}
  Fit:
    doc: Locate the events in each region.
    tool_id: pics_fit
    tool_version: 0.1.0+galaxy0
    position: {left: 560, top: 140}
    in:
      regions: Segment/regions
    out:
      events: {hide: true}
  Filter:
    doc: Drop uncertain and atypical events.
    tool_id: pics_filter
    tool_version: 0.1.0+galaxy0
    position: {left: 840, top: 140}
    in:
      events: Fit/events
    out:
      kept: {hide: true}
  Score:
    doc: Rank the events against the local background.
    tool_id: pics_score
    tool_version: 0.1.0+galaxy0
    position: {left: 1120, top: 140}
    state:
      counts: {source: table}
    in:
      events: Filter/kept
    out:
      scored: {hide: true}
  FDR:
    doc: Keep the events within the limit.
    tool_id: pics_fdr
    tool_version: 0.1.0+galaxy0
    position: {left: 1400, top: 260}
    in:
      events: Score/scored
      max_fdr: Highest FDR
    out:
      kept: {rename: PICS events}
  Export:
    doc: Write the events for browsers and downstream tools.
    tool_id: pics_export
    tool_version: 0.1.0+galaxy0
    position: {left: 1680, top: 380}
    state:
      format: narrowpeak
    in:
      events: FDR/kept
    out:
      track: {rename: PICS narrowPeak}
  Draw report:
    doc: Show whether the experiment worked.
    tool_id: pics_report
    tool_version: 0.1.0+galaxy0
    position: {left: 1680, top: 0}
    in:
      events: FDR/kept
      regions: Segment/regions
    out:
      report: {rename: PICS report}
