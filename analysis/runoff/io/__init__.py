"""Files in, triangles out."""
