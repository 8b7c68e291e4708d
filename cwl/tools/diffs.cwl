#!/usr/bin/env cwl-runner
cwlVersion: v1.2
class: CommandLineTool
label: dnds-tool diffs
doc: Count synonymous and nonsynonymous differences.

hints:
  $import: hints.yml

baseCommand: [dnds-tool, diffs]
arguments: [--api-version, "1", --threads, $(runtime.cores), --output, diffs.tsv]

inputs:
  alignments:
    type: File
    doc: Codon alignments from align.
    secondaryFiles: [^.yaml]
    inputBinding: {position: 1}

outputs:
  diffs:
    type: File
    doc: Differences for each pair and method.
    format: edam:format_3475
    secondaryFiles: [^.yaml]
    outputBinding: {glob: diffs.tsv}

$namespaces:
  edam: http://edamontology.org/
