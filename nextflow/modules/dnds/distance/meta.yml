name: dnds_distance
description: Correct counts for multiple hits, giving dS, dN and omega
keywords:
  - dN/dS
  - distance
  - omega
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
    - sites:
        type: file
        description: Table from dnds-tool sites
        pattern: '*.tsv'
        ontologies:
          - edam: http://edamontology.org/format_3475
    - sites_manifest:
        type: file
        description: Its manifest
        pattern: '*.yaml'
        ontologies:
          - edam: http://edamontology.org/format_3750
    - diffs:
        type: file
        description: Table from dnds-tool diffs
        pattern: '*.tsv'
        ontologies:
          - edam: http://edamontology.org/format_3475
    - diffs_manifest:
        type: file
        description: Its manifest
        pattern: '*.yaml'
        ontologies:
          - edam: http://edamontology.org/format_3750
output:
  distance:
    - - meta:
          type: map
          description: 'Sample information, such as `[id: ''primates'']`'
      - ${prefix}.tsv:
          type: file
          description: dS, dN and omega of each pair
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
