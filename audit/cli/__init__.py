"""The sdc-audit command: arguments and printing only."""
