"""Facts kept in a DuckDB file, and exported for other tools."""
