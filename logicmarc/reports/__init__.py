"""Findings and answers, written out for people and programs."""
