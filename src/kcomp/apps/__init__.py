"""A folder for each kind of problem beyond a CNF, and the table of their readers."""
