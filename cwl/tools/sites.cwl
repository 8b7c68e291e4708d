#!/usr/bin/env cwl-runner
cwlVersion: v1.2
class: CommandLineTool
label: dnds-tool sites
doc: Count synonymous and nonsynonymous sites.

hints:
  $import: hints.yml

baseCommand: [dnds-tool, sites]
arguments: [--api-version, "1", --threads, $(runtime.cores), --output, sites.tsv]

inputs:
  alignments:
    type: File
    doc: Codon alignments from align.
    secondaryFiles: [^.yaml]
    inputBinding: {position: 1}

outputs:
  sites:
    type: File
    doc: S, N and kappa for each pair and method.
    format: edam:format_3475
    secondaryFiles: [^.yaml]
    outputBinding: {glob: sites.tsv}

$namespaces:
  edam: http://edamontology.org/
