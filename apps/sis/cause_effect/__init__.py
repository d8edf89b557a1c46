"""The cause-and-effect matrix, which follows from the designs."""
