#!/usr/bin/env cwl-runner
cwlVersion: v1.2
class: CommandLineTool
label: dnds-tool export
doc: Write a table in another program's format.

hints:
  $import: hints.yml

baseCommand: [dnds-tool, export]
arguments: [--api-version, "1", --output, export.$(inputs.format)]

inputs:
  table:
    type: File
    doc: Results for kaks and phylip; alignments for axt.
    secondaryFiles: [^.yaml]
    inputBinding: {position: 1}
  format:
    type:
      type: enum
      symbols: [kaks, axt, phylip]
    doc: KaKs_Calculator's columns, AXT pairs, or a square PHYLIP distance matrix.
    inputBinding: {prefix: --format}
  value:
    type: string?
    doc: For phylip, dS, dN or d.
    inputBinding: {prefix: --value}
  method:
    type: string?
    doc: The method to export, where the table holds several.
    inputBinding: {prefix: --method}
  gene:
    type: string?
    doc: The gene to export, where the table holds several.
    inputBinding: {prefix: --gene}

outputs:
  exported:
    type: File
    doc: The file in the chosen format.
    outputBinding: {glob: export.$(inputs.format)}
