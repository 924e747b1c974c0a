"""Line notation."""
