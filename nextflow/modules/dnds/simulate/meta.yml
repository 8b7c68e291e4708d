name: dnds_simulate
description: Draw coding sequences under a model, with the true values beside them
keywords:
  - dN/dS
  - simulation
  - codon model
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
    - scenario:
        type: file
        description: Scenario file, or [] when `like` is given
        pattern: '*.yaml'
        ontologies:
          - edam: http://edamontology.org/format_3750
    - like:
        type: file
        description: Alignment to fit the model to, or []
        ontologies: []
    - part:
        type: string
        description: Share of the replicates as I/N, or []
output:
  alignments:
    - - meta:
          type: map
          description: 'Sample information, such as `[id: ''primates'']`'
      - ${prefix}/alignments.tsv:
          type: file
          description: The simulated sequences
          pattern: '*.tsv'
          ontologies:
            - edam: http://edamontology.org/format_3475
      - ${prefix}/alignments.yaml:
          type: file
          description: Its manifest
          pattern: '*.yaml'
          ontologies:
            - edam: http://edamontology.org/format_3750
  truth:
    - - meta:
          type: map
          description: 'Sample information, such as `[id: ''primates'']`'
      - ${prefix}/truth.tsv:
          type: file
          description: True values of each pair
          pattern: '*.tsv'
          ontologies:
            - edam: http://edamontology.org/format_3475
      - ${prefix}/truth.yaml:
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
