sequences: {class: File, path: ../data/pair.fasta}
options: {method: [jc69]}
