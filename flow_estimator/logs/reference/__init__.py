"""The flow from another source: an instrument's series, or a forecast on a grid."""
