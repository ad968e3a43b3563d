"""The Python side of both routes from R: requests arrive as bytes, and answers leave so."""
