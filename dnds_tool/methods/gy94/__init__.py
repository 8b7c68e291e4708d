"""Maximum likelihood under the codon model of Goldman & Yang (1994)."""
