"""The packed shop, when resources work, placing one operation, and the replay."""
