"""The skin as masses and springs over bone, pulled by muscles (Jeong et al. 2002, section 1)."""
