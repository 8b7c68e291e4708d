name: dnds_evaluate
description: Score estimates against the truth of a simulation
keywords:
  - dN/dS
  - simulation
  - bias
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
    - truth:
        type: file
        description: Truth tables from dnds-tool simulate
        pattern: '*.tsv'
        ontologies:
          - edam: http://edamontology.org/format_3475
    - truth_manifests:
        type: file
        description: Their manifests, in the same order
        pattern: '*.yaml'
        ontologies:
          - edam: http://edamontology.org/format_3750
    - results:
        type: file
        description: Tables of results
        pattern: '*.tsv'
        ontologies:
          - edam: http://edamontology.org/format_3475
    - results_manifests:
        type: file
        description: Their manifests, in the same order
        pattern: '*.yaml'
        ontologies:
          - edam: http://edamontology.org/format_3750
output:
  evaluation:
    - - meta:
          type: map
          description: 'Sample information, such as `[id: ''primates'']`'
      - ${prefix}.tsv:
          type: file
          description: Bias, error and coverage for each scenario and method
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
