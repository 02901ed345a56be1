"""The Kalman likelihood with its gradient, and the smoother."""
