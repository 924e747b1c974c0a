"""From the rows that an engine derives to findings and answers."""
