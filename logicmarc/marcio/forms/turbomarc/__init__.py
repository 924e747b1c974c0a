"""YAZ's turbomarc."""
