alignments: {class: File, path: ../data/orthologs.tsv}
