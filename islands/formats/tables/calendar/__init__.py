"""Tables that say when work can go on."""
