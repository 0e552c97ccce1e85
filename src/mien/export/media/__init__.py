"""Writers of films, stills, sound and curves."""
