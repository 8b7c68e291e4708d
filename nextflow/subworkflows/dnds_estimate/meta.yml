name: dnds_estimate
description: Estimate dS, dN and omega in shards, from sequences to merged tables
keywords:
  - dN/dS
  - selection
  - shards
components:
  - dnds/split
  - dnds/align
  - dnds/sites
  - dnds/diffs
  - dnds/distance
  - dnds/variance
  - dnds/merge
input:
  - gene_sets:
      type: file
      description: '[meta, sequences, code, pairs, groups, proteins, settings], as dnds/split takes them.
        No two have the same meta.'
output:
  - results:
      type: file
      description: '[meta, results.tsv, results.yaml]'
  - tables:
      type: file
      description: '[meta, every merged table and manifest]'
