cwlVersion: v1.2
class: Workflow
doc: Merge the first shard alone, which merge must refuse.

requirements:
  MultipleInputFeatureRequirement: {}
  StepInputExpressionRequirement: {}
  SubworkflowFeatureRequirement: {}

inputs:
  sequences: File[]
  shard_count: int

outputs:
  results: {type: File, outputSource: merge/results}

steps:
  split:
    run: ../tools/split.cwl
    in: {sequences: sequences, shard_count: shard_count}
    out: [shards]
  first:
    run: ../workflows/steps.cwl
    in:
      sequences: {source: split/shards, valueFrom: "$(self[0])"}
    out: [results]
  merge:
    run: ../tools/merge.cwl
    in:
      shard_results: {source: [first/results], linkMerge: merge_nested}
    out: [results]
