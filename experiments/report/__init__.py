"""Targets, plots and documentation tables, all made from the CSV files alone."""
