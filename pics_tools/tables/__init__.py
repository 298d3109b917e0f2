"""Regions, events and the run's facts as typed records, and their text form."""
