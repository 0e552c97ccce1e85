"""The reader of glTF and GLB."""
