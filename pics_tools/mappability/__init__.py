"""Where reads cannot be placed uniquely: computed from a genome, or converted from a track."""

from pics_tools.mappability.making import Unmappable, make_track
from pics_tools.mappability.writing import write_browser_track, write_track

__all__ = ["Unmappable", "make_track", "write_browser_track", "write_track"]
