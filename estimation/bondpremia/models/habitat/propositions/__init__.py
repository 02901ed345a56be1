"""The paper's claims, each checked by computing the equilibria that it speaks of."""
