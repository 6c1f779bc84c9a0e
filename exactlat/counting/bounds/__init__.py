"""Only for pickles of release 0.1.0. The code is in exactlat/bounding/."""
