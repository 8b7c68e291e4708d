"""Models of sequence evolution, their exact expectations, and sequences drawn from them."""
