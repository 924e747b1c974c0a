"""Rules as SQL, and their evaluation on any database that can hold a table."""
