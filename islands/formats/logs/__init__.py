"""Logs of clockings in, and the tables that were learnt from them out."""
