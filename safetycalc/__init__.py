"""Every formula of SafetyWeb, in plain Python and NumPy.

A calculation takes one frozen, validated input and returns its values, the steps that led to them,
its warnings and the version of its method. Nothing here needs Django or a database.
The public names are those in an `__all__`; later versions keep them, and may change any other.
"""
