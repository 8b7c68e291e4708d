#!/usr/bin/env cwl-runner
cwlVersion: v1.2
class: Workflow
label: The steps for one shard
doc: Take one file of sequences through align, sites, diffs, distance and variance.

requirements:
  MultipleInputFeatureRequirement: {}
  SchemaDefRequirement:
    types:
      - $import: ../tools/options.yml

inputs:
  sequences:
    type: File
    doc: A shard from split, the alignments from simulate, or any other file of sequences.
    secondaryFiles: ["^.yaml?"]
  options:
    type: ../tools/options.yml#Options?
    doc: The analysis options. A shard needs none, since its manifest holds them.

outputs:
  results:
    type: File
    secondaryFiles: [^.yaml]
    outputSource: variance/results
  side_tables:
    type: File[]
    secondaryFiles: [^.yaml]
    outputSource: variance/side_tables
  nucleotide:
    type: File?
    secondaryFiles: [^.yaml]
    outputSource: variance/nucleotide

steps:
  align:
    run: ../tools/align.cwl
    in:
      sequences: {source: [sequences], linkMerge: merge_nested}
      options: options
    out: [alignments]
  sites:
    run: ../tools/sites.cwl
    in: {alignments: align/alignments}
    out: [sites]
  diffs:
    run: ../tools/diffs.cwl
    in: {alignments: align/alignments}
    out: [diffs]
  distance:
    run: ../tools/distance.cwl
    in: {sites: sites/sites, diffs: diffs/diffs}
    out: [distance]
  variance:
    run: ../tools/variance.cwl
    in: {alignments: align/alignments, distance: distance/distance}
    out: [results, side_tables, nucleotide]
