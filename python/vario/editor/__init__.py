"""`vario edit`: a local server, and the page that it serves.

The page holds the user's work and its history, and draws. Every number comes from here: the page sends a draft and an
edit, and gets back the new draft with its curves.
"""
