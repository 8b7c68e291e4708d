"""Other programs' formats, which the tool writes but does not use itself."""
