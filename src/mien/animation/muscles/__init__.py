"""Muscle simulation: mass-spring skin over bone (Jeong et al. 2002, section 1)."""
