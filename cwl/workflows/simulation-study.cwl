#!/usr/bin/env cwl-runner
cwlVersion: v1.2
class: Workflow
label: A simulation study
doc: Simulate in parallel parts, estimate from each part, and score the estimates against the truth.

requirements:
  MultipleInputFeatureRequirement: {}
  ScatterFeatureRequirement: {}
  SubworkflowFeatureRequirement: {}
  SchemaDefRequirement:
    types:
      - $import: ../tools/options.yml

inputs:
  scenario:
    type: File
    doc: YAML file of scenarios.
  seed:
    type: long?
    doc: Overrides the scenario's seed.
  parts:
    type: int
    default: 1
    doc: Number of parallel parts. The evaluation does not depend on it.
  options:
    type: ../tools/options.yml#Options?
    doc: The analysis options, such as the methods to compare.

outputs:
  evaluation:
    type: File
    secondaryFiles: [^.yaml]
    outputSource: evaluate/evaluation
  html:
    type: File
    outputSource: report/html
  plots:
    type: Directory
    outputSource: report/plots

steps:
  number_parts:
    run:
      class: ExpressionTool
      requirements:
        InlineJavascriptRequirement: {}
      inputs: {count: int}
      outputs: {parts: "string[]"}
      expression: |
        ${
          if (inputs.count < 1) { throw "parts must be at least 1"; }
          var parts = [];
          for (var i = 1; i <= inputs.count; i++) { parts.push(i + "/" + inputs.count); }
          return {"parts": parts};
        }
    in: {count: parts}
    out: [parts]
  simulate:
    run: ../tools/simulate.cwl
    scatter: part
    in: {scenario: scenario, seed: seed, part: number_parts/parts}
    out: [alignments, truth]
  estimate:
    run: steps.cwl
    scatter: sequences
    in: {sequences: simulate/alignments, options: options}
    out: [results, nucleotide]
  evaluate:
    run: ../tools/evaluate.cwl
    in:
      truth: simulate/truth
      results:
        source: [estimate/results, estimate/nucleotide]
        linkMerge: merge_flattened
        pickValue: all_non_null
    out: [evaluation]
  report:
    run: ../tools/report.cwl
    in:
      tables: {source: [evaluate/evaluation], linkMerge: merge_nested}
    out: [html, plots]
