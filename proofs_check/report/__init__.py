"""Views of a report: for the terminal, for JUnit, and as a web page."""
