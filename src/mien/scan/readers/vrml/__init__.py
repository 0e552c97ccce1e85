"""The reader of VRML 2."""
