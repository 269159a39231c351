"""The experiments of Zhang, Yang and Chen (arXiv:2309.11106), run with fnls."""
