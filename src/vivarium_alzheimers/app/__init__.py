"""The screens of `alzsim app`. They call running/, and draw with analysis/."""
