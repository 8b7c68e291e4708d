#!/usr/bin/env cwl-runner
cwlVersion: v1.2
class: CommandLineTool
label: dnds-tool variance
doc: Add standard errors, intervals and tests.

hints:
  $import: hints.yml

baseCommand: [dnds-tool, variance]
arguments: [--api-version, "1", --threads, $(runtime.cores), --output, results.tsv]

inputs:
  alignments:
    type: File
    doc: Codon alignments from align.
    secondaryFiles: [^.yaml]
    inputBinding: {position: 1}
  distance:
    type: File
    doc: The table from distance.
    secondaryFiles: [^.yaml]
    inputBinding: {prefix: --distance}

outputs:
  results:
    type: File
    doc: One row for each pair and method.
    format: edam:format_3475
    secondaryFiles: [^.yaml]
    outputBinding: {glob: results.tsv}
  side_tables:
    type: File[]
    doc: Nucleotide distances, means, covariances and windows, where the options ask for them.
    format: edam:format_3475
    secondaryFiles: [^.yaml]
    outputBinding: {glob: [nucleotide.tsv, means.tsv, covariance.tsv, windows.tsv]}
  nucleotide:
    type: File?
    doc: The one side table that evaluate also scores.
    format: edam:format_3475
    secondaryFiles: [^.yaml]
    outputBinding: {glob: nucleotide.tsv}

$namespaces:
  edam: http://edamontology.org/
