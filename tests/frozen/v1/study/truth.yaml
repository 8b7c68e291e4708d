tool: dnds-tool
tool_version: 0.1.0
schema: truth
schema_version: 1
step: simulate
sha256: 967e677239df93a18863de5c00dbf2e03cf816a51c97ae807a37f35354839051
rows: 3
rows_by_status: {}
settings:
  study: a725209f2d51d3c7
  first_gene: 1
  scenarios:
  - model: gy94
    codons: 40
    replicates: 3
    t: 0.5
    kappa: 2
    omega: 0.3
inputs:
- role: scenario
  name: scenario.yaml
  sha256: 100d9520e22bcd01ed154e48f2fb9d5eaa1205002da8384df0c7b1b4a8eb4229
tables:
- role: alignments
  name: alignments.tsv
  sha256: fbb06b40e1e595407ea4fecb948d24b106d61e6d7318b2396e0112b6f893975f
