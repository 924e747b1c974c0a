"""`harvest`: a store filled over OAI-PMH, and kept up to date."""
