"""Binary FBX 7400, in centimetres with Y up."""
