"""What the studio's viewer needs: heads and performances from files, GPU buffers, and downloads."""
