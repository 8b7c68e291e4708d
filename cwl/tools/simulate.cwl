#!/usr/bin/env cwl-runner
cwlVersion: v1.2
class: CommandLineTool
label: dnds-tool simulate
doc: Draw sequences under a model, with the true distances beside them.

hints:
  $import: hints.yml

baseCommand: [dnds-tool, simulate]
arguments: [--api-version, "1", --threads, $(runtime.cores), --output, simulated]

inputs:
  scenario:
    type: File?
    doc: YAML file of scenarios.
    inputBinding: {position: 1}
  like:
    type: File?
    doc: An alignment to fit and imitate.
    inputBinding: {prefix: --like}
  code:
    type: ["null", int, string]
    doc: Genetic code of that alignment.
    inputBinding: {prefix: --code}
  codon_freq:
    type: string?
    doc: Codon frequencies to fit to that alignment; f3x4, equal, f1x4 or f61.
    inputBinding: {prefix: --codon-freq}
  part:
    type: string?
    doc: I/N draws the I-th of N parts of the replicates.
    inputBinding: {prefix: --part}
  seed:
    type: long?
    doc: Overrides the scenario's seed.
    inputBinding: {prefix: --seed}

outputs:
  alignments:
    type: File
    doc: The simulated sequences.
    format: edam:format_3475
    secondaryFiles: [^.yaml]
    outputBinding: {glob: simulated/alignments.tsv}
  truth:
    type: File
    doc: The true S, N, dS, dN and omega of each pair.
    format: edam:format_3475
    secondaryFiles: [^.yaml]
    outputBinding: {glob: simulated/truth.tsv}
  fitted:
    type: File?
    doc: The scenario fitted to the alignment given as like.
    format: edam:format_3750
    outputBinding: {glob: simulated/fitted-scenario.yaml}

$namespaces:
  edam: http://edamontology.org/
