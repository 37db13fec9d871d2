"""Strong linear rows for any model, and the forms in which a MIP solver gets them."""
