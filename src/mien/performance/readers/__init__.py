"""One reader for each format of key poses, captures, mouth cues or markers."""
