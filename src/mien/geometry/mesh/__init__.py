"""Triangle meshes: operators, blendshapes, subdivision and mass-spring simulation."""
