"""One module a command, and the plumbing that they share."""
