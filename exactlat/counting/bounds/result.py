"""Release 0.1.0 pickled an Enclosure under this module's name."""

from exactlat.bounding.result import Enclosure as Enclosure
