"""The rig of the eyes: eyeballs, lid contact, lashes and eye occlusion."""
