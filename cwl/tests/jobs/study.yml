scenario: {class: File, path: ../data/scenario.yaml}
parts: 2
seed: 7
options: {method: [ng86, yn00]}
