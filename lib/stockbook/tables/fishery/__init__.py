"""Tables and sentences of the fishery chapter, one module for each kind of data."""
