#!/usr/bin/env cwl-runner
cwlVersion: v1.2
class: CommandLineTool
label: dnds-tool evaluate
doc: Score estimates against the truth of a simulation.

hints:
  $import: hints.yml

baseCommand: [dnds-tool, evaluate]
arguments: [--api-version, "1", --output, evaluation.tsv]

inputs:
  truth:
    type:
      type: array
      items: File
      inputBinding: {prefix: --truth}
    doc: The truth tables from simulate.
    secondaryFiles: [^.yaml]
    inputBinding: {}
  results:
    type:
      type: array
      items: File
      inputBinding: {prefix: --results}
    doc: The estimates for the simulated sequences.
    secondaryFiles: [^.yaml]
    inputBinding: {}

outputs:
  evaluation:
    type: File
    doc: Bias, RMSE, coverage and more, for each scenario and method.
    format: edam:format_3475
    secondaryFiles: [^.yaml]
    outputBinding: {glob: evaluation.tsv}

$namespaces:
  edam: http://edamontology.org/
