"""What a viewer needs: files to heads and takes, those to arrays for a GPU, and downloads."""
