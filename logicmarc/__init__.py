"""LogicMARC: a Datalog engine for checking MARC 21 catalogue records."""
