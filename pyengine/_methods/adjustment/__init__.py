"""The least-distance adjustment. Its entry point is `adjust.adjust`."""
