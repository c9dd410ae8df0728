"""The whole chain, from known errors to adjustment. Its entry point is `chain.repaired`."""
