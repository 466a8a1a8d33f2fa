"""From a case to a tagged mesh and the elastic problem posed on it."""
