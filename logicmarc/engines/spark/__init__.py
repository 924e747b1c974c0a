"""The Spark engine. Only `session` can be imported without PySpark."""
