"""Yang & Nielsen's (2000) counting method."""
