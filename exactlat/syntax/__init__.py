"""Text to trees: the grammar, and the table of the operations that a tree may hold."""
