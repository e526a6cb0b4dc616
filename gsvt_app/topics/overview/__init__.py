"""Why a low rank is wanted, and why a penalty stands in for it."""
