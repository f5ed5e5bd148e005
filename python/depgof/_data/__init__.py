"""Users' data as sorted blocks of series, and the scheduling of work on them."""
