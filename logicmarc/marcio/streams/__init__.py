"""From sources to chunks of bytes that end at record boundaries."""
