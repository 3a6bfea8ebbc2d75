"""Users' files, as people, Windows and spreadsheets really save them."""

from typing import Literal

Format = Literal["text", "csv", "npy", "01", "b8", "r8", "ptb64", "hits", "dets"]
"""The formats of a file of shots."""
