"""`leslie analyse`: one matrix, solved and worked through. It needs no store."""
