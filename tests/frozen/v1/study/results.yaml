tool: dnds-tool
tool_version: 0.1.0
schema: results
schema_version: 1
step: run
sha256: 81bbfd63b6a54b9c33157bab2f73bfa43a80eefe9fd2e6a9a79af38b3b9a002e
rows: 3
rows_by_status:
  ok: 3
settings:
  method:
  - ng86
  code: 1
  kappa: pair
  gaps: pairwise
  stop_sites: rescale
  codon_freq: f3x4
  positions: all
  preset: null
  gamma: null
  bulmer: false
  pairs: all
  reference: null
  align: auto
  proteins: null
  trim: false
  variance_form: ota-nei
  test: z
  bootstrap: null
  seed: 1
  window: null
  window_step: null
  means: false
  covariance: false
  groups: null
inputs:
- role: sequences
  name: alignments.tsv
  sha256: fbb06b40e1e595407ea4fecb948d24b106d61e6d7318b2396e0112b6f893975f
tables: []
composition:
  pairs: 3
  k80: 702331
  tn93: 713342
  base_sd: 176397
