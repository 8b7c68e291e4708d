"""The command line: parses options, calls one step and turns errors into exit codes."""
