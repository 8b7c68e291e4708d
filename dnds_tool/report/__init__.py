"""The HTML report, its plots and the MultiQC summary. Reads tables, and returns bytes."""
