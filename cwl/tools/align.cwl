#!/usr/bin/env cwl-runner
cwlVersion: v1.2
class: CommandLineTool
label: dnds-tool align
doc: Turn a shard, or any other input, into codon alignments.

requirements:
  SchemaDefRequirement:
    types:
      - $import: options.yml
hints:
  $import: hints.yml

baseCommand: [dnds-tool, align]
arguments: [--api-version, "1", --threads, $(runtime.cores), --output, alignments.tsv]

inputs:
  sequences:
    type: File[]
    doc: Alignments or coding sequences, in any format that dnds-tool reads.
    secondaryFiles: ["^.yaml?"]
    inputBinding: {position: 1}
  options:
    type: options.yml#Options?
    doc: The analysis options, which the output's manifest hands on to later steps.
    inputBinding: {}

outputs:
  alignments:
    type: File
    doc: One row for each aligned sequence.
    format: edam:format_3475
    secondaryFiles: [^.yaml]
    outputBinding: {glob: alignments.tsv}

$namespaces:
  edam: http://edamontology.org/
