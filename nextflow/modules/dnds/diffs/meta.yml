name: dnds_diffs
description: Count the synonymous and nonsynonymous differences within each pair
keywords:
  - dN/dS
  - differences
  - codons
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
    - sequences:
        type: file
        description: A shard, a table of alignments, or files of sequences
        ontologies: []
    - manifest:
        type: file
        description: The table's manifest, or [] for other files
        pattern: '*.yaml'
        ontologies:
          - edam: http://edamontology.org/format_3750
output:
  diffs:
    - - meta:
          type: map
          description: 'Sample information, such as `[id: ''primates'']`'
      - ${prefix}.tsv:
          type: file
          description: Differences within each pair
          pattern: '*.tsv'
          ontologies:
            - edam: http://edamontology.org/format_3475
      - ${prefix}.yaml:
          type: file
          description: Its manifest
          pattern: '*.yaml'
          ontologies:
            - edam: http://edamontology.org/format_3750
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
