"""From a report's elements to a PDF."""
