"""The pages, panels and routes that show alerts."""
