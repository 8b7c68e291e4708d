tool: dnds-tool
tool_version: 0.1.0
schema: results
schema_version: 1
step: variance
sha256: 753fe4c1b2cdb8570e9be162534f3288aa90295d48a3d7fea7614ab2ed8ed00b
rows: 12
rows_by_status:
  ok: 9
  unequal_lengths: 3
settings:
  method:
  - yn00
  - gy94
  - pbl93
  - t92
  code: 1
  kappa: 2.0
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
  window: 40
  window_step: null
  means: true
  covariance: true
  groups: groups.txt
inputs:
- role: sequences
  name: alignments.tsv
  sha256: 472a0aa93d4cc5e128a21f5110951256b5fa66db969e053161ee026a439ec227
tables:
- role: distance
  name: distance.tsv
  sha256: 31cd8e55107a6e9456862674941652343be2814e31fb7128b99574fcc705500d
shard:
  id: 1172204cf9c27e7531c83b73832697a283e050734755cf38697d4ec64cbe7a26
  index: 1
  count: 1
  inputs:
  - role: sequences
    name: family.fa
    sha256: 04dbb779542a007878ed8131a9c7c16c2400ed03353b7e55452adfb72f9a6d90
  - role: sequences
    name: uneven.fa
    sha256: 5ad04608bc585aed3bf91797effc4cbceacd50ea53521f533313dfb4a1013e42
composition:
  pairs: 3
  k80: 997172
  tn93: 1004277
  base_sd: 143231
