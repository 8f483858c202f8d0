"""The figures and chord symbols of any format, as layers."""
