"""The Population Dynamics Model in the product: its data, jobs, forms and figures."""
