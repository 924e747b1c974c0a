"""A file written again in its own form: its bytes are copied, and only the changed fields are replaced."""
