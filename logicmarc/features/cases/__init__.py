"""Records that are marked with the checks that they must give, and what a rule set makes of them."""
