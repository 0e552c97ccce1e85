"""Face detection and 2D landmarks in pictures, by MediaPipe's networks."""
