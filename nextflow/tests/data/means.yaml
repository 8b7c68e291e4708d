means: true
