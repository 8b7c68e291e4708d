name: dnds_export
description: Write a table in another program's format
keywords:
  - dN/dS
  - phylip
  - kaks_calculator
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
    - table:
        type: file
        description: Results, or sequences for axt
        ontologies: []
    - manifest:
        type: file
        description: The table's manifest, or [] for other files
        pattern: '*.yaml'
        ontologies:
          - edam: http://edamontology.org/format_3750
  - format:
      type: string
      description: kaks, axt or phylip
output:
  exported:
    - - meta:
          type: map
          description: 'Sample information, such as `[id: ''primates'']`'
      - ${prefix}.${plainName(format)}:
          type: file
          description: The converted file
          pattern: '*.{kaks,axt,phylip}'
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
