cwlVersion: v1.2
class: Workflow
doc: A distance matrix from one alignment, with no shards.

requirements:
  SubworkflowFeatureRequirement: {}
  SchemaDefRequirement:
    types:
      - $import: ../tools/options.yml

inputs:
  sequences: File
  options: ../tools/options.yml#Options

outputs:
  matrix: {type: File, outputSource: export/exported}

steps:
  estimate:
    run: ../workflows/steps.cwl
    in: {sequences: sequences, options: options}
    out: [results]
  export:
    run: ../tools/export.cwl
    in:
      table: estimate/results
      format: {default: phylip}
    out: [exported]
