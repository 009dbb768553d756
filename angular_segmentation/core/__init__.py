"""The compiled stages. Internal to the package.

These are Python files that Cython compiles; a `.pxd` beside one declares what other modules may
call at C speed. They index raw memory, so their callers validate every argument.
"""
