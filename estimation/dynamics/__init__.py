"""The Population Dynamics Model of Wyatt, Sedgwick and Burrough (2007), with no Django.

JAX is loaded only by `fitting`, in the process that `process.fit` starts.
"""
