"""The Model that glTF and USD are both written from: meshes, morphs, joints and textures."""
