#!/usr/bin/env cwl-runner
cwlVersion: v1.2
class: CommandLineTool
label: dnds-tool distance
doc: Correct the counts for multiple hits.

hints:
  $import: hints.yml

baseCommand: [dnds-tool, distance]
arguments: [--api-version, "1", --threads, $(runtime.cores), --output, distance.tsv]

inputs:
  sites:
    type: File
    doc: The table from sites.
    secondaryFiles: [^.yaml]
    inputBinding: {prefix: --sites}
  diffs:
    type: File
    doc: The table from diffs.
    secondaryFiles: [^.yaml]
    inputBinding: {prefix: --diffs}

outputs:
  distance:
    type: File
    doc: dS, dN and omega for each pair and method.
    format: edam:format_3475
    secondaryFiles: [^.yaml]
    outputBinding: {glob: distance.tsv}

$namespaces:
  edam: http://edamontology.org/
