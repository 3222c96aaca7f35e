"""All that no data can check and no refit needs: ρ, κ and δ, and what people believe of them."""
