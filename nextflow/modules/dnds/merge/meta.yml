name: dnds_merge
description: Join the shards' tables into those of an unsharded run
keywords:
  - dN/dS
  - shards
  - gather
tools:
  - dnds-tool:
      description: Synonymous and nonsynonymous substitution rates between coding sequences
      licence:
        - MIT
      identifier: ''
input:
  - - meta:
        type: map
        description: 'Sample information, such as `[id: ''primates'']`'
    - folders:
        type: directory
        description: The folder from dnds-tool variance of every shard
output:
  results:
    - - meta:
          type: map
          description: 'Sample information, such as `[id: ''primates'']`'
      - ${prefix}/results.tsv:
          type: file
          description: The merged results
          pattern: '*.tsv'
          ontologies:
            - edam: http://edamontology.org/format_3475
      - ${prefix}/results.yaml:
          type: file
          description: Its manifest
          pattern: '*.yaml'
          ontologies:
            - edam: http://edamontology.org/format_3750
  tables:
    - - meta:
          type: map
          description: 'Sample information, such as `[id: ''primates'']`'
      - ${prefix}/*.{tsv,yaml}:
          type: file
          description: Every merged table and manifest
          pattern: '*.{tsv,yaml}'
          ontologies: []
  versions_dnds:
    - - ${task.process}:
          type: string
          description: The process
      - dnds-tool:
          type: string
          description: The tool
      - dnds-tool --version | sed 's/.* //':
          type: eval
          description: The tool's version
topics:
  versions:
    - - ${task.process}:
          type: string
          description: The process
      - dnds-tool:
          type: string
          description: The tool
      - dnds-tool --version | sed 's/.* //':
          type: eval
          description: The tool's version
