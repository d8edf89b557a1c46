"""From rows to the plain data of `safetycalc.lopa`, in a fixed number of queries."""
