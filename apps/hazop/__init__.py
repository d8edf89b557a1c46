"""The worksheet: deviations, causes and consequences, their ranking, and what is still to do."""
