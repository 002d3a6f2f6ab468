"""Host side of wakeplan: file readers, the HiGHS reference, the verifier and the report."""
