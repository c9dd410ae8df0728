"""Tables in, a table out: what the functions and the commands share. It knows no one method."""
