"""Lazy clause generation (Ohrimenko, Stuckey and Codish, 2009; Feydy and Stuckey, 2009)."""
