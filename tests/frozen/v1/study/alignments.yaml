tool: dnds-tool
tool_version: 0.1.0
schema: alignments
schema_version: 1
step: simulate
sha256: fbb06b40e1e595407ea4fecb948d24b106d61e6d7318b2396e0112b6f893975f
rows: 6
rows_by_status: {}
settings:
  code: 1
inputs:
- role: scenario
  name: scenario.yaml
  sha256: 100d9520e22bcd01ed154e48f2fb9d5eaa1205002da8384df0c7b1b4a8eb4229
tables: []
