"""The numbers of a report. Nothing here knows matplotlib."""
