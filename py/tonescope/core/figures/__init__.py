"""Drawing with matplotlib, which takes a second to import. So this is imported only when a figure is wanted."""
