"""The written report, which only chooses among the numbers and drawings."""
