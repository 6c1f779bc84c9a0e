"""Pictures of balls. Points and counts are exact; floats only place them on the page."""
