"""A folder that installs xlhh on a Windows PC with no Python, network or administrator.

`build` makes it, on any system. `setup` is what its install.cmd and uninstall.cmd run.
"""
