"""Speed and memory, measured beside PAML: ``make bench``."""
