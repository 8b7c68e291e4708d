sequences:
  - {class: File, path: ../data/orthologs.tsv}
