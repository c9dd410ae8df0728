"""A function for each macro that returns a table. These files load no library until one runs."""
