"""flowverify: does this incompressible-flow discretisation do what is claimed?"""
