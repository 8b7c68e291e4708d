scenario: {class: File, path: ../data/scenario.yaml}
parts: 0
