tool: dnds-tool
tool_version: 0.1.0
schema: windows
schema_version: 1
step: variance
sha256: bf2900f2bc659243eb8d0fdd8cfc79a1a645998f0dae17d3e5ffb0c18685d0f5
rows: 21
rows_by_status:
  ok: 18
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
