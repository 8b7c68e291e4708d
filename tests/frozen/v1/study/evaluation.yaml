tool: dnds-tool
tool_version: 0.1.0
schema: evaluation
schema_version: 1
step: evaluate
sha256: 9023d3af57d32cb93dee2b085f84a187b05b31583eb16498cca0cb2851331cff
rows: 5
rows_by_status: {}
settings:
  method:
  - ng86
  by_method:
    ng86:
      code: 1
      kappa: pair
      gaps: pairwise
      stop_sites: rescale
      codon_freq: f3x4
      positions: all
      preset: null
      trim: false
      gamma: null
      bulmer: false
      variance_form: ota-nei
      test: z
      bootstrap: null
inputs: []
tables:
- role: results
  name: results.tsv
  sha256: 81bbfd63b6a54b9c33157bab2f73bfa43a80eefe9fd2e6a9a79af38b3b9a002e
- role: truth
  name: truth.tsv
  sha256: 967e677239df93a18863de5c00dbf2e03cf816a51c97ae807a37f35354839051
