"""The New Keynesian fiscal model of Christoffel, Jaccard and Kilponen (ECB Working Paper 1411)."""
