"""The control loop and the design methods. Nothing here prints or writes."""
