"""Every country, or those named, on the sweep's machinery."""
